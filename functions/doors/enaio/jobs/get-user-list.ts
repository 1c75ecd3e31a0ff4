import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { listUsers } from "../../../../shared/use-cases/users/list.ts";
import { presentUser } from "../../../formats/adm-info/present-user.ts";
import type { Job } from "./job.ts";
import { wholeList } from "./whole-list.ts";

const LISTED = new Set(
  "bemerkung benutzer id locked loginname name osemail osguid profil supervisor validfrom validto".split(" "),
);

function presentListed(row: UserRow): Record<string, string> {
  return Object.fromEntries(Object.entries(presentUser(row)).filter(([name]) => LISTED.has(name)));
}

export const getUserList: Job = {
  // The name of the switch for the extended list is not published. The list is always that one.
  takes: "any",
  run(parameters, caller, directory) {
    parameters.oneOf("Flags", [0]);
    return wholeList(parameters, "User", (query) => listUsers(directory, caller, query), presentListed);
  },
};
