import { CsvError, type Options, parse } from "csv-parse/sync";
import { LIMITS } from "../../../shared/model/limits.ts";
import { countBreaks } from "../text/lines.ts";

export interface CsvRecord {
  line: number;
  /** Undefined for a line with a quote that is not closed where its cell ends. */
  cells: string[] | undefined;
}

/** The records that come before the first fault, and the fault. */
export function parseCells(text: string, delimiter: string, more: Options = {}): [string[][], string | undefined] {
  const records: string[][] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      trim: true,
      on_record: (cells: string[]) => void records.push(cells),
      ...more,
    });
    return [records, undefined];
  } catch (error) {
    if (error instanceof CsvError) return [records, error.code];
    throw error;
  }
}

/** Turns lines into records. After a stray quote it goes on with the next line, so that one bad row costs no other. */
export class RecordReader {
  readonly #delimiter: string;
  #waiting: string[] = [];
  #line: number;

  constructor(delimiter: string, firstLine: number) {
    this.#delimiter = delimiter;
    this.#line = firstLine;
  }

  /** Keeps back the lines of a quoted cell that is still open, unless these are the last. */
  *read(lines: string[], areLast = false): Generator<CsvRecord> {
    this.#waiting = this.#waiting.concat(lines);
    while (this.#waiting.length > 0) {
      let [records, fault] = parseCells(this.#waiting.join(""), this.#delimiter);
      yield* this.#take(records);
      if (fault === undefined) break;
      const rest = this.#waiting.join("");
      // A quote inside a cell that does not start with one is text, as in Robert "Bob" Smith.
      if (fault === "INVALID_OPENING_QUOTE") {
        [records, fault] = parseCells(rest, this.#delimiter, { relax_quotes: true, to: 1 });
        yield* this.#take(records);
      }
      if (fault === "CSV_QUOTE_NOT_CLOSED" && !areLast && rest.length <= LIMITS.bodyBytes) return;
      if (fault !== undefined) yield* this.#take([undefined]);
    }
    this.#waiting = [];
  }

  #take(records: CsvRecord["cells"][]): CsvRecord[] {
    const first = this.#line;
    const taken = records.map((cells) => {
      const line = this.#line;
      this.#line += 1 + countBreaks(cells?.join() ?? "");
      return { line, cells };
    });
    this.#waiting = this.#waiting.slice(this.#line - first);
    return taken;
  }
}
