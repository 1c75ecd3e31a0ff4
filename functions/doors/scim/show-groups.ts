import { InvalidError } from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { listHolderIds } from "../../../shared/use-cases/assignments/holder-ids.ts";
import type { RoleRow } from "../../../shared/use-cases/roles/get.ts";
import type { Call } from "../../runtime/pipeline/handler.ts";
import { MEMBERS } from "./schema/types.ts";
import { type Selection, shows } from "./selection.ts";
import { presentGroup } from "./shapes/group.ts";
import type { Resource } from "./shapes/resource.ts";
import { ScimError } from "./wire/messages.ts";

function withAdvice(error: unknown): never {
  if (!(error instanceof InvalidError)) throw error;
  const advice = "Ask for fewer groups, or add excludedAttributes=members.";
  throw new ScimError("tooMany", `The members ${error.problems[0]?.message}. ${advice}`);
}

/** With all their members, unless the selection leaves those out: then none is read. */
export async function showGroups(
  { request, caller }: Call,
  directory: Directory,
  selection: Selection,
  rows: RoleRow[],
): Promise<Resource[]> {
  const lists = shows(selection, MEMBERS) ? await listHolderIds(directory, caller, rows).catch(withAdvice) : [];
  return rows.map((row, at) => presentGroup(row, request, lists[at]));
}

export async function showGroup(
  call: Call,
  directory: Directory,
  selection: Selection,
  row: RoleRow,
): Promise<Resource> {
  return (await showGroups(call, directory, selection, [row]))[0] as Resource;
}
