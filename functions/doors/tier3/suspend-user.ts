import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { restHandler, userCommand } from "./door.ts";

export const command = userCommand("SuspendUser", "User suspended.", (directory, caller, user) =>
  setUserActive(directory, caller, user, false),
);

export const handler = restHandler(command);
