import { catalogue } from "./discovery.ts";
import { GROUP, USER } from "./schema/types.ts";

export const handler = catalogue(
  "ResourceType",
  [USER, GROUP].map(({ name, endpoint, schema, extensions }) => ({
    id: name,
    name,
    description: schema.description,
    endpoint: `/${endpoint}`,
    schema: schema.id,
    schemaExtensions: extensions.map(({ id }) => ({ schema: id, required: false })),
  })),
);
