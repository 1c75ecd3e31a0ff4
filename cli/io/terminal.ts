import stringWidth from "string-width";

interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
}

/** What the program uses of `process`. */
export interface Io {
  env: Record<string, string | undefined>;
  cwd(): string;
  stdin: AsyncIterable<Uint8Array | string> & { isTTY?: boolean };
  stdout: Stream;
  stderr: Stream;
}

const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Spells out what could move the cursor, start a line or reorder one. The escapes are JSON's. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join("\n");
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

function cellText(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.map(cellText).join(", ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** All output passes through here, so that users' text stays text. */
export class Terminal {
  readonly #io: Io;
  readonly isJson: boolean;

  constructor(io: Io, isJson: boolean) {
    this.#io = io;
    this.isJson = isJson;
  }

  line(text = ""): void {
    this.#io.stdout.write(`${printable(text)}\n`);
  }

  /** On standard error. */
  note(text: string): void {
    this.#io.stderr.write(`${printable(text)}\n`);
  }

  /** `value` for scripts, or what `forPeople` prints. */
  result(value: unknown, forPeople: () => void): void {
    if (this.isJson) this.#io.stdout.write(`${printableLines(JSON.stringify(value, null, 2))}\n`);
    else forPeople();
  }

  /** A file or a pipe gets the exact text. */
  document(text: string): void {
    this.#io.stdout.write(this.#io.stdout.isTTY ? printableLines(text) : text);
  }

  table(rows: unknown[][]): void {
    const cells = rows.map((row) => row.map((value) => printable(cellText(value))));
    const widths: number[] = [];
    for (const row of cells) {
      for (const [column, text] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, stringWidth(text));
    }
    const pad = (text: string, column: number): string => text + " ".repeat((widths[column] ?? 0) - stringWidth(text));
    for (const row of cells) this.line(row.map(pad).join("  ").trimEnd());
  }

  list(titles: string[], rows: unknown[][], whenEmpty: string): void {
    if (rows.length === 0) this.note(whenEmpty);
    else this.table([titles, ...rows]);
  }

  /** The fields that have a value. */
  record(record: object): void {
    const isShown = ([name, value]: [string, unknown]): boolean =>
      !name.startsWith("_") && !["", "{}"].includes(cellText(value));
    // A key's empty ACL allows nothing, and an absent one everything.
    const fields = Object.entries(record).map(([name, value]): [string, unknown] =>
      name === "acl" && value ? [name, JSON.stringify(value)] : [name, value],
    );
    this.table(fields.filter(isShown));
  }

  progress(done: number, total: number): void {
    const filled = total > 0 ? Math.min(30, Math.floor((30 * done) / total)) : 0;
    if (this.#io.stderr.isTTY) this.#io.stderr.write(`\r[${"#".repeat(filled).padEnd(30, "-")}] ${done}/${total}`);
  }

  endProgress(): void {
    if (this.#io.stderr.isTTY) this.#io.stderr.write("\n");
  }
}
