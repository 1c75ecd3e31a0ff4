import { createRole } from "../../../../shared/use-cases/roles/save.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import { presentGroup, readGroup } from "../../../formats/adm-info/group.ts";
import type { Job } from "./job.ts";

export const createGroup: Job = {
  takes: ["GroupInfo", "HasEncoding"],
  writes: true,
  async run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    const { role } = await createRole(directory, caller, readGroup(parameters.onlyItem("GroupInfo", "Group")));
    return { documents: { GroupInfo: writeAdmInfo("Group", [presentGroup(role)]) } };
  },
};
