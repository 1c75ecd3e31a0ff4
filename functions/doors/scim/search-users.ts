import { operation } from "./door.ts";
import { findUsers } from "./list-users.ts";

export const handler = operation({ body: true, unmetered: true }, findUsers);
