import { command as createUser } from "./create-user.ts";
import { command as deleteUser } from "./delete-user.ts";
import { command as getUserDetails } from "./get-user-details.ts";
import { command as getUsers } from "./get-users.ts";
import { soapHandler } from "./soap.ts";
import { command as suspendUser } from "./suspend-user.ts";
import { command as unsuspendUser } from "./unsuspend-user.ts";
import { command as updateUser } from "./update-user.ts";

export const handler = soapHandler("User", [
  createUser,
  updateUser,
  getUserDetails,
  getUsers,
  deleteUser,
  suspendUser,
  unsuspendUser,
]);
