import { getUser } from "../../../../shared/use-cases/users/get.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import { presentUser } from "../../../formats/adm-info/present-user.ts";
import type { Job } from "./job.ts";

export const getUserAttributes: Job = {
  takes: ["User"],
  async run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    if (parameters.has("OutputUnicode")) parameters.oneOf("OutputUnicode", [1]);
    const view = await getUser(directory, caller, { username: parameters.text("User") });
    return { documents: { utfXmlInfo: writeAdmInfo("User", [presentUser(view)]) } };
  },
};
