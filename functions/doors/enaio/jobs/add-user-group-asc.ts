import { InvalidError, quote } from "../../../../shared/model/errors.ts";
import { changeMemberships } from "../../../../shared/use-cases/assignments/assign-many.ts";
import { ASSOCIATIONS, readAssociations } from "./associations.ts";
import type { Job } from "./job.ts";

function rethrowAsAssociation(error: unknown): never {
  if (!(error instanceof InvalidError)) throw error;
  throw new InvalidError(error.problems.map((problem) => ({ ...problem, field: "The user's groups" })));
}

export const addUserGroupAsc: Job = {
  takes: ASSOCIATIONS,
  writes: true,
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
