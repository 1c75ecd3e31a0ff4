import { createUser as create } from "../../../../shared/use-cases/users/save.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import { presentUser } from "../../../formats/adm-info/present-user.ts";
import { readUser } from "../../../formats/adm-info/read-user.ts";
import type { Job } from "./job.ts";
import { readUserInfo, rethrowInAttributes, USER_INFO } from "./user-info.ts";

export const createUser: Job = {
  takes: USER_INFO,
  writes: true,
  async run(parameters, caller, directory) {
    const { attributes, reading } = await readUserInfo(parameters, caller, directory);
    const { draft, notes } = readUser(attributes, reading);
    const passwordIsOneTime = reading.plainPassword;
    const created = await create(directory, caller, { ...draft, passwordIsOneTime }).catch(rethrowInAttributes);
    // This job spells the attribute with a capital, and GetUserAttributes without.
    const { loginname: loginName = "", ...others } = presentUser(created);
    return { documents: { UserInfo: writeAdmInfo("User", [{ ...others, loginName }]) }, notes };
  },
};
