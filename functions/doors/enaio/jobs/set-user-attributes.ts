import { updateUser } from "../../../../shared/use-cases/users/save.ts";
import { readUser } from "../../../formats/adm-info/read-user.ts";
import { userNamedBy } from "../../../formats/adm-info/references.ts";
import type { Job } from "./job.ts";
import { readUserInfo, rethrowInAttributes, USER_INFO } from "./user-info.ts";

const WITHHELD_NOTE = "An attribute had no effect. The details are withheld, since you may not read this user.";

export const setUserAttributes: Job = {
  takes: USER_INFO,
  writes: true,
  async run(parameters, caller, directory) {
    const { attributes, reading } = await readUserInfo(parameters, caller, directory);
    let notes: string[] = [];
    const { isWithheld } = await updateUser(directory, caller, userNamedBy(attributes), (current) => {
      const translation = readUser(attributes, { ...reading, current });
      notes = translation.notes;
      return translation.draft;
    }).catch(rethrowInAttributes);
    return { notes: isWithheld && notes.length > 0 ? [WITHHELD_NOTE] : notes };
  },
};
