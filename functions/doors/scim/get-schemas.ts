import { catalogue } from "./discovery.ts";
import type { Attribute } from "./schema/attribute.ts";
import { GROUP, USER } from "./schema/types.ts";

/** With the defaults spelled out, since not every client knows them. */
function describe({ name, subAttributes, ...traits }: Attribute): object {
  return {
    name,
    multiValued: false,
    required: false,
    caseExact: false,
    mutability: "readWrite",
    returned: traits.mutability === "writeOnly" ? "never" : "default",
    uniqueness: "none",
    ...traits,
    subAttributes: subAttributes?.map(describe),
  };
}

export const handler = catalogue(
  "Schema",
  [USER, GROUP]
    .flatMap(({ schema, extensions }) => [schema, ...extensions])
    .map((schema) => ({ ...schema, attributes: schema.attributes.map(describe) })),
);
