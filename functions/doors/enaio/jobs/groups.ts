import { InvalidError, quote, renameFields } from "../../../../shared/model/errors.ts";
import type { Membership } from "../../../../shared/use-cases/assignments/assign.ts";
import { changeMemberships, unassignAllRoles } from "../../../../shared/use-cases/assignments/assign-many.ts";
import { listRoles } from "../../../../shared/use-cases/roles/list.ts";
import { createRole } from "../../../../shared/use-cases/roles/save.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import { presentGroup, readGroup } from "../../../formats/adm-info/group.ts";
import { readAssociation } from "../../../formats/adm-info/references.ts";
import { type Job, wholeList } from "./job.ts";
import type { Parameters } from "./parameters.ts";

export const createGroup: Job = {
  takes: ["GroupInfo", "HasEncoding"],
  async run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    const { role } = await createRole(directory, caller, readGroup(parameters.onlyItem("GroupInfo", "Group")));
    return { documents: { GroupInfo: writeAdmInfo("Group", [presentGroup(role)]) } };
  },
};

export const getGroupList: Job = {
  // Its parameters are not published.
  takes: "any",
  unmetered: true,
  run: (parameters, caller, directory) =>
    wholeList(
      parameters,
      "Group",
      (query) => listRoles(directory, caller, query),
      ({ role }) => presentGroup(role),
    ),
};

const ASSOCIATIONS = ["AdmInfo", "HasEncoding"];

function readAssociations(parameters: Parameters): Membership[] {
  const items = parameters.items("AdmInfo", "Association", parameters.isOn("HasEncoding"));
  return items.map(({ attributes }) => readAssociation(attributes));
}

function rethrowAsAssociation(error: unknown): never {
  throw error instanceof InvalidError ? renameFields(error.problems, { "*": "The user's groups" }) : error;
}

export const addUserGroupAsc: Job = {
  takes: ASSOCIATIONS,
  async run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    const memberships = readAssociations(parameters);
    const before = await changeMemberships(directory, caller, "AddUserRole", memberships).catch(rethrowAsAssociation);
    const notes = before
      .filter(({ held, isWithheld }) => !isWithheld && held && (held.validFrom !== null || held.validTo !== null))
      .map(({ user, role }) => `${quote(user.username)} is in ${quote(role.name)} for a limited time, which was kept.`);
    return { notes };
  },
};

export const removeUserGroupAsc: Job = {
  takes: [...ASSOCIATIONS, "UserGUID"],
  async run(parameters, caller, directory) {
    if (parameters.oneOf("Flags", [0, 1]) === 1) {
      await unassignAllRoles(directory, caller, { guid: parameters.text("UserGUID").trim() });
    } else {
      await changeMemberships(directory, caller, "RemoveUserRole", readAssociations(parameters));
    }
    return {};
  },
};
