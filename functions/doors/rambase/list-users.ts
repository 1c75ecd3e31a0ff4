import type { ListQuery } from "../../../shared/store/lists/page.ts";
import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { listUsers } from "../../../shared/use-cases/users/list.ts";
import { operation } from "./door.ts";
import { list, type Pins } from "./lists/list.ts";
import { presentUser, USER_COLUMNS } from "./shapes/user.ts";

function lookUpOf(pins: Pins): ListQuery<UserRow>["only"] {
  const [names, emails] = [pins("Username"), pins("Email")];
  if (names) return { by: "name", values: names.map(String) };
  return emails && { by: "email", values: emails.map(String) };
}

export const handler = operation((call, directory) =>
  list<UserRow>(
    call,
    {
      path: "users",
      name: "users",
      itemName: "user",
      columns: USER_COLUMNS,
      present: ({ user }) => presentUser(call, user),
    },
    (search, pins) => listUsers(directory, call.caller, { ...search, order: "creation", only: lookUpOf(pins) }),
  ),
);
