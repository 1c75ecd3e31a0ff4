import { BUILT_IN_ROLES } from "../../../../shared/model/built-in-roles.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { allPages, type ReadByName } from "../../../../shared/store/lists/page.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import type { JobOutput } from "./job.ts";
import type { Parameters } from "./parameters.ts";

const KINDS = {
  User: { most: LIMITS.listRecords, paged: "GET /users" },
  Group: { most: LIMITS.rolesPerOrganization + BUILT_IN_ROLES.length, paged: "GET /roles" },
};
/** In Base64, this is still below the 6 MB that Lambda returns. */
const LIST_BYTES = 4_000_000;

/** The vendor's lists have no pages, so one that does not fit in a reply is refused rather than cut. */
export async function wholeList<Row>(
  parameters: Parameters,
  kind: keyof typeof KINDS,
  read: ReadByName<Row>,
  present: (row: Row) => Record<string, string>,
): Promise<JobOutput> {
  const { most, paged } = KINDS[kind];
  const name = `${parameters.isOn("OutputUnicode") ? "utf" : ""}${kind}List`;
  const items: Record<string, string>[] = [];
  const refusal = `The list has more than ${most} records or 4 MB. Page it with ${paged}.`;
  let bytes = 0;
  for await (const rows of allPages(read, most, refusal)) {
    const presented = rows.map(present);
    items.push(...presented);
    bytes += Buffer.byteLength(writeAdmInfo(kind, presented));
    if (bytes > LIST_BYTES) throw new DirectoryError("too-large", refusal);
  }
  return { documents: { [name]: writeAdmInfo(kind, items) } };
}
