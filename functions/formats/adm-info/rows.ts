import { invalid, quote } from "../../../shared/model/errors.ts";
import {
  FileError,
  type ImportedRole,
  type ImportedUser,
  type SourceRow,
} from "../../../shared/use-cases/imports/source.ts";
import { malformed } from "../../runtime/pipeline/body.ts";
import { countBreaks, requireIntact, requireRowSize, type Text } from "../text/lines.ts";
import { parseXml } from "../xml/read.ts";
import { foldAttributes } from "./attributes.ts";
import { readGroup } from "./group.ts";
import { inUserAttributes, readUser } from "./read-user.ts";

/** By lower-case name, what each element may hold. */
const CONTENT = new Map([
  ["", ["AdmInfo"]],
  ["adminfo", ["Users", "Groups", "Associations"]],
  ["users", ["User"]],
  ["groups", ["Group"]],
  ["associations", ["Association"]],
]);

interface Piece {
  line: number;
  /** A tag or a comment, and the text up to the next. */
  text: string;
}

function endOfPiece(text: string, start: number): number {
  const inside = text.startsWith("<!--", start) ? text.indexOf("-->", start + 4) : start;
  return inside < 0 ? -1 : text.indexOf("<", inside + 1);
}

/** Cuts before each `<`. No attribute can hold one, so a broken element does not take its neighbours with it. */
async function* piecesOf(chunks: Text): AsyncGenerator<Piece> {
  let rest = "";
  let line = 1;
  for await (const chunk of chunks) {
    rest += chunk;
    let start = 0;
    for (let end = endOfPiece(rest, 0); end >= 0; start = end, end = endOfPiece(rest, start)) {
      const text = rest.slice(start, end);
      yield { line, text };
      line += countBreaks(text);
    }
    rest = rest.slice(start);
    requireRowSize(rest, line);
  }
  yield { line, text: rest };
}

function readElement(kind: string, source: string): ImportedUser | ImportedRole {
  requireIntact(source);
  if (kind === "association") {
    throw malformed(
      "An Association names records by the numbers of another system. Assign roles in CSV or JSON Lines.",
    );
  }
  const { attributes, text } = parseXml(source);
  if (text.trim() !== "") throw malformed("The element holds text, and may hold only attributes.");
  const key = kind === "user" ? "benutzer" : "name";
  const name = foldAttributes(attributes)[key];
  if (!name) throw invalid(key, "missing", "is required");
  if (kind === "group") return { kind: "role", name, translate: () => readGroup(attributes) };
  return { kind: "user", name, isSlow: false, translate: (rowContext) => readUser(attributes, rowContext) };
}

/** enaio's `AdmInfo`, element by element: the whole document may not fit in memory. */
export async function* admInfoRows(chunks: Text): AsyncGenerator<SourceRow> {
  const open: string[] = [];
  let hasRoot = false;
  for await (const { line, text } of piecesOf(chunks)) {
    const broken = (cause: string): FileError => new FileError(`The XML ${cause}, at line ${line}.`, line);
    if (/^(<!--.*-->|<\?.*\?>)?\s*$/s.test(text)) continue;
    if (/^<!(?!--)/.test(text)) throw broken("has a DOCTYPE or CDATA, which is not accepted");
    const [, slash, tag = "", name = ""] = /^<(\/?)((?:[\w.-]+:)?([\w.-]+))/.exec(text) ?? [];
    const kind = name.toLowerCase();
    if (name === "" || ((slash || CONTENT.has(kind)) && !/^[^>]*>\s*$/.test(text))) {
      throw broken("has text outside an attribute, or a tag that is not finished");
    }
    if (slash) {
      if (open.pop() !== kind) throw broken(`closes ${quote(name)}, which is not the open element`);
      continue;
    }
    const allowed = open.length === 0 && hasRoot ? [] : (CONTENT.get(open.at(-1) ?? "") ?? []);
    if (!allowed.some((each) => each.toLowerCase() === kind)) {
      throw broken(`has the element ${quote(name)} where ${allowed.join(" or ") || "none"} belongs`);
    }
    hasRoot = true;
    const staysOpen = /(?<!\/)>/.test(text.replace(/"[^"]*"|'[^']*'/g, "")) && !text.trimEnd().endsWith("/>");
    if (staysOpen) open.push(kind);
    if (CONTENT.has(kind)) continue;
    const source = staysOpen ? `${text}</${tag}>` : text;
    yield { line, read: () => readElement(kind, source), reword: kind === "user" ? inUserAttributes : undefined };
  }
  if (!hasRoot) throw new FileError("The XML has no root element.");
  if (open.length > 0) throw new FileError("The XML breaks off before the end of AdmInfo.");
}
