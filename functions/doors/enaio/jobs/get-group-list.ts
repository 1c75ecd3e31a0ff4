import { listRoles } from "../../../../shared/use-cases/roles/list.ts";
import { presentGroup } from "../../../formats/adm-info/group.ts";
import type { Job } from "./job.ts";
import { wholeList } from "./whole-list.ts";

export const getGroupList: Job = {
  // Its parameters are not published.
  takes: "any",
  run: (parameters, caller, directory) =>
    wholeList(
      parameters,
      "Group",
      (query) => listRoles(directory, caller, query),
      ({ role }) => presentGroup(role),
    ),
};
