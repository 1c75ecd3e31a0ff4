import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { restHandler, userCommand } from "./door.ts";

export const command = userCommand("UnsuspendUser", "User unsuspended.", (directory, caller, user) =>
  setUserActive(directory, caller, user, true),
);

export const handler = restHandler(command);
