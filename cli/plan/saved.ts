import * as z from "zod";
import type { Api } from "../api/client.ts";
import { CliError } from "../io/errors.ts";
import { printableLines } from "../io/terminal.ts";
import { readRolesFile } from "../roles-file/read.ts";
import { digestRoles, makePlan, type Plan } from "./plan.ts";
import { directoryMoved, readRoles } from "./state.ts";

const SavedPlan = z.object({
  rolegatePlan: z.literal(1),
  organizationId: z.string(),
  prune: z.boolean(),
  changes: z.array(z.unknown()),
  basis: z.object({ roles: z.string(), users: z.string() }),
  file: z.string(),
  source: z.string(),
});
export type SavedPlan = z.infer<typeof SavedPlan>;

export function toSavedPlan({ report, basis }: Plan, input: Pick<SavedPlan, "prune" | "file" | "source">): string {
  return `${printableLines(JSON.stringify({ rolegatePlan: 1, ...report, basis, ...input }, null, 2))}\n`;
}

function damaged(name: string): CliError {
  return new CliError(`${name} is not as \`rolegate plan --out\` wrote it. Nothing was changed.`, {
    hint: "Edit the roles file, and plan again.",
  });
}

/** Undefined for a text that is no saved plan. */
export function readSavedPlan(name: string, text: string): SavedPlan | undefined {
  if (!/^\s*\{\s*"rolegatePlan"/.test(text)) return undefined;
  try {
    return SavedPlan.parse(JSON.parse(text));
  } catch {
    throw damaged(name);
  }
}

/** Makes the saved plan again, and throws unless it comes out the same. */
export async function resume(api: Api, name: string, saved: SavedPlan): Promise<Plan> {
  const snapshot = await readRoles(api);
  if (snapshot.organizationId !== saved.organizationId) {
    throw new CliError(
      `${name} is a plan for the organization ${saved.organizationId}, not ${snapshot.organizationId}.`,
      {
        hint: `Add --organization ${saved.organizationId}.`,
      },
    );
  }
  if (digestRoles(snapshot) !== saved.basis.roles) throw directoryMoved("its roles are not those that the plan saw");
  const plan = await makePlan(api, readRolesFile(saved.file, saved.source), saved.prune, snapshot);
  if (JSON.stringify(plan.report.changes) !== JSON.stringify(saved.changes)) throw damaged(name);
  if (plan.basis.users !== saved.basis.users)
    throw directoryMoved("the users whom the changes reach are not as the plan saw them");
  return plan;
}
