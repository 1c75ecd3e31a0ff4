import { DirectoryError } from "../../../shared/model/errors.ts";
import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { operation } from "./door.ts";
import { text } from "./lists/columns.ts";
import { list, pageByPosition } from "./lists/list.ts";
import { DOMAINS } from "./shapes/domain-values.ts";
import type { Fields } from "./wire/document.ts";

export const handler = operation(async (call, directory) => {
  // It takes no permission, and checks the caller's address.
  await readSettings(directory, call.caller);
  const wanted = `${call.query.object}.${call.query.field}`.toLowerCase();
  const [, domain] = [...DOMAINS].find(([name]) => name.toLowerCase() === wanted) ?? [];
  if (!domain) {
    throw new DirectoryError("not-found", `Set object and field to one of these: ${[...DOMAINS.keys()].join(", ")}.`);
  }
  const values = Object.entries(domain).map(([key, description]) => ({ key, description }));
  return list<Fields>(
    call,
    {
      path: "domain-values/applicable-values",
      name: "domainValues",
      itemName: "domainValue",
      columns: { Key: text("key"), Description: text("description") },
      present: (value) => value,
    },
    async (search) => pageByPosition(values, search),
  );
});
