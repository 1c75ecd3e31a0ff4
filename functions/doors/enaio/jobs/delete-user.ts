import type { UserRef } from "../../../../shared/model/user.ts";
import { deleteUser as remove } from "../../../../shared/use-cases/users/delete.ts";
import type { Job } from "./job.ts";
import type { Parameters } from "./parameters.ts";

function userIn(parameters: Parameters): UserRef {
  const flags = parameters.oneOf("Flags", [0, 1, 2]);
  if (flags === 0) return { username: parameters.text("sUser") };
  return flags === 1 ? { guid: parameters.text("sUserGuid").trim() } : { number: parameters.integer("sUserId") };
}

export const deleteUser: Job = {
  takes: ["sUser", "sUserGuid", "sUserId", "InheritanceFlags", "sTarget", "sTargetGuid", "sTargetId"],
  writes: true,
  async run(parameters, caller, directory) {
    const user = userIn(parameters);
    const handsOn = parameters.oneOf("InheritanceFlags", [0, 1, 2, 3]) !== 0;
    await remove(directory, caller, user);
    return { notes: handsOn ? ["Nothing was handed on: the directory keeps no folders or mail."] : [] };
  },
};
