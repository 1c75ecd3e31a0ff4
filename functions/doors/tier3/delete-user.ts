import { deleteUser } from "../../../shared/use-cases/users/delete.ts";
import { restHandler, userCommand } from "./door.ts";

export const command = userCommand("DeleteUser", "User deleted.", deleteUser);

export const handler = restHandler(command);
