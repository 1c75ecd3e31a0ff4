import { operation } from "./door.ts";
import { findGroups } from "./list-groups.ts";

export const handler = operation({ body: true, unmetered: true }, findGroups);
