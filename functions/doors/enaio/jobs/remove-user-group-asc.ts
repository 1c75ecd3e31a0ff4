import { changeMemberships, unassignAllRoles } from "../../../../shared/use-cases/assignments/assign-many.ts";
import { ASSOCIATIONS, readAssociations } from "./associations.ts";
import type { Job } from "./job.ts";

export const removeUserGroupAsc: Job = {
  takes: [...ASSOCIATIONS, "UserGUID"],
  writes: true,
  async run(parameters, caller, directory) {
    if (parameters.oneOf("Flags", [0, 1]) === 1) {
      await unassignAllRoles(directory, caller, { guid: parameters.text("UserGUID").trim() });
    } else {
      await changeMemberships(directory, caller, "RemoveUserRole", readAssociations(parameters));
    }
    return {};
  },
};
