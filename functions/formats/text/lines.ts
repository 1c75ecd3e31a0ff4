import { LIMITS } from "../../../shared/model/limits.ts";
import { FileError } from "../../../shared/use-cases/imports/source.ts";
import { malformed } from "../../runtime/pipeline/body.ts";

export type Text = AsyncIterable<string>;

export function countBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}

export function requireRowSize(text: string, line: number): void {
  if (text.length > LIMITS.bodyBytes) {
    throw new FileError(`Line ${line} is longer than the limit of ${LIMITS.bodyBytes} characters.`, line);
  }
}

export function requireIntact(text: string): void {
  if (text.includes("\uFFFD")) {
    throw malformed(
      "The row has a damaged character, or is in another encoding than the rest. Save the file as UTF-8.",
    );
  }
}

/** Whole lines with their ends, as many at a time as have arrived. */
export async function* lineBatches(text: Text): AsyncGenerator<string[]> {
  let rest = "";
  let count = 0;
  for await (const chunk of text) {
    const lines = (rest + chunk).split(/(?<=\n|\r(?!\n))/);
    // The last may be unfinished, if only by the \n of a \r\n.
    rest = lines.pop() ?? "";
    for (const line of lines) requireRowSize(line, ++count);
    requireRowSize(rest, count + 1);
    // Files that were joined have a byte-order mark each.
    if (lines.length > 0) yield lines.map(withoutMark);
  }
  // DOS ends a file with Ctrl-Z.
  yield [withoutMark(rest.endsWith("\x1a") ? rest.slice(0, -1) : rest)];
}

function withoutMark(line: string): string {
  return line.startsWith("\uFEFF") ? line.slice(1) : line;
}
