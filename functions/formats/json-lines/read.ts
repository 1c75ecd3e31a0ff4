import * as z from "zod";
import { invalid } from "../../../shared/model/errors.ts";
import { word } from "../../../shared/model/fields.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { ImportedRole, ImportedUser, SourceRow } from "../../../shared/use-cases/imports/source.ts";
import { isObject, malformed, parseJson } from "../../runtime/pipeline/body.ts";
import { lineBatches, requireIntact, type Text } from "../text/lines.ts";
import { toDesiredUser, toRoleDraft, usernameIn } from "./records.ts";

const name = z.string().nullish();
const Head = z.object({ type: word(["user", "role"]).default("user"), id: name, username: name, email: name, name });

function parseLine(text: string): object {
  requireIntact(text);
  const value = parseJson(text, "The line");
  if (isObject(value)) return value;
  throw malformed("The line is not a JSON object.");
}

function readLine(text: string): ImportedUser | ImportedRole {
  const fields = parseLine(text);
  const head = validate(Head, fields);
  const id = head.id ?? undefined;
  if (head.type === "user") {
    return {
      kind: "user",
      name: usernameIn(head),
      id,
      isSlow: "password" in fields,
      translate: () => toDesiredUser(fields),
    };
  }
  if (!head.name) throw invalid("name", "missing", "is required");
  return { kind: "role", name: head.name, id, translate: () => toRoleDraft(fields) };
}

export async function* jsonRows(text: Text): AsyncGenerator<SourceRow> {
  let line = 0;
  for await (const batch of lineBatches(text)) {
    for (const each of batch) {
      line++;
      if (each.trim() !== "") yield { line, read: () => readLine(each) };
    }
  }
}
