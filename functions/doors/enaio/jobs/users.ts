import type { Caller } from "../../../../shared/model/caller.ts";
import type { UserRef } from "../../../../shared/model/user.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { readSettings } from "../../../../shared/use-cases/organizations/get.ts";
import { deleteUser } from "../../../../shared/use-cases/users/delete.ts";
import { getUser, type UserRow } from "../../../../shared/use-cases/users/get.ts";
import { listUsers } from "../../../../shared/use-cases/users/list.ts";
import { createUser, updateUser } from "../../../../shared/use-cases/users/save.ts";
import type { Attributes } from "../../../formats/adm-info/attributes.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import { presentUser } from "../../../formats/adm-info/present-user.ts";
import { inUserAttributes, readUser, type UserReading } from "../../../formats/adm-info/read-user.ts";
import { userNamedBy } from "../../../formats/adm-info/references.ts";
import { type Job, JobError, wholeList } from "./job.ts";
import type { Parameters } from "./parameters.ts";

const USER_INFO = ["UserInfo", "HasEncoding", "PlainPassword"];

/** The input of the two jobs that write a user. */
async function readUserInfo(
  parameters: Parameters,
  caller: Caller,
  directory: Directory,
): Promise<{ attributes: Attributes; reading: UserReading }> {
  parameters.oneOf("Flags", [0]);
  const attributes = parameters.onlyItem("UserInfo", "User");
  const plainPassword = parameters.isOn("PlainPassword");
  const { timeZone, oneTimePasswords } = await readSettings(directory, caller);
  if (plainPassword && !oneTimePasswords) {
    throw new JobError("no-one-time-passwords", "PlainPassword: needs an organization with oneTimePasswords on");
  }
  return { attributes, reading: { timeZone, plainPassword } };
}

function rethrowInAttributes(error: unknown): never {
  throw inUserAttributes(error);
}

export const createUserJob: Job = {
  takes: USER_INFO,
  async run(parameters, caller, directory) {
    const { attributes, reading } = await readUserInfo(parameters, caller, directory);
    const { draft, notes } = readUser(attributes, reading);
    const passwordIsOneTime = reading.plainPassword;
    const created = await createUser(directory, caller, { ...draft, passwordIsOneTime }).catch(rethrowInAttributes);
    // This job spells the attribute with a capital, and GetUserAttributes without.
    const { loginname: loginName = "", ...others } = presentUser(created);
    return { documents: { UserInfo: writeAdmInfo("User", [{ ...others, loginName }]) }, notes };
  },
};

export const getUserAttributes: Job = {
  takes: ["User"],
  unmetered: true,
  async run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    if (parameters.has("OutputUnicode")) parameters.oneOf("OutputUnicode", [1]);
    const view = await getUser(directory, caller, { username: parameters.text("User") });
    return { documents: { utfXmlInfo: writeAdmInfo("User", [presentUser(view)]) } };
  },
};

const WITHHELD_NOTE = "An attribute had no effect. The details are withheld, since you may not read this user.";

export const setUserAttributes: Job = {
  takes: USER_INFO,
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

function userIn(parameters: Parameters): UserRef {
  const flags = parameters.oneOf("Flags", [0, 1, 2]);
  if (flags === 0) return { username: parameters.text("sUser") };
  return flags === 1 ? { guid: parameters.text("sUserGuid").trim() } : { number: parameters.integer("sUserId") };
}

export const deleteUserJob: Job = {
  takes: ["sUser", "sUserGuid", "sUserId", "InheritanceFlags", "sTarget", "sTargetGuid", "sTargetId"],
  async run(parameters, caller, directory) {
    const user = userIn(parameters);
    const handsOn = parameters.oneOf("InheritanceFlags", [0, 1, 2, 3]) !== 0;
    await deleteUser(directory, caller, user);
    return { notes: handsOn ? ["Nothing was handed on: the directory keeps no folders or mail."] : [] };
  },
};

const LISTED = new Set(
  "bemerkung benutzer id locked loginname name osemail osguid profil supervisor validfrom validto".split(" "),
);

function presentListed(row: UserRow): Record<string, string> {
  return Object.fromEntries(Object.entries(presentUser(row)).filter(([name]) => LISTED.has(name)));
}

export const getUserList: Job = {
  // The name of the switch for the extended list is not published. The list is always that one.
  takes: "any",
  unmetered: true,
  run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    return wholeList(parameters, "User", (query) => listUsers(directory, caller, query), presentListed);
  },
};
