import type { ImportJob, Survey } from "../../shared/model/import-job.ts";
import { FileError, type Source } from "../../shared/use-cases/imports/source.ts";
import { admInfoRows } from "../formats/adm-info/rows.ts";
import { csvRows } from "../formats/csv/read.ts";
import { jsonRows } from "../formats/json-lines/read.ts";
import { type Bytes, decode, detectEncoding, GUESSED } from "../formats/text/encoding.ts";
import type { Text } from "../formats/text/lines.ts";
import type { Files } from "../runtime/files.ts";

const SAMPLE_LENGTH = 1_000;
const READERS = { csv: csvRows, jsonl: jsonRows, xml: admInfoRows };

async function detectFormat(text: Text): Promise<Survey["format"]> {
  let start = "";
  for await (const chunk of text) {
    start = (start + chunk).trimStart();
    if (start.length >= SAMPLE_LENGTH) break;
  }
  if (start === "") throw new FileError("The file is empty.");
  if (/^(\[\s*[{\]]|\{\s*[\r\n])/.test(start)) {
    throw new FileError("The file is one JSON document. Write each record on a line of its own, as jq -c '.[]' does.");
  }
  if (start.startsWith("<")) return "xml";
  // The first line may be a bad one. In a cell of CSV, the quote would be doubled.
  return start.startsWith("{") || /^\{\s*"\w/m.test(start.slice(0, SAMPLE_LENGTH)) ? "jsonl" : "csv";
}

/** A job's file, whose encoding and format are recognised from its content. */
export async function openSource(files: Files, { file, survey }: Pick<ImportJob, "file" | "survey">): Promise<Source> {
  async function* bytes(): Bytes {
    const content = await files.read(file);
    if (!content) throw new FileError("The file is no longer in the bucket.");
    yield* content;
  }
  const encoding = survey?.encoding ?? (await detectEncoding(bytes(), file.charset));
  const format = survey?.format ?? (await detectFormat(decode(bytes(), encoding)));
  return {
    format,
    encoding,
    rows(onNote = () => {}) {
      if (encoding === GUESSED && file.charset === undefined) {
        onNote({ line: null, note: "The file is not UTF-8, and was read as Windows-1252." });
      }
      return READERS[format](decode(bytes(), encoding), onNote);
    },
  };
}
