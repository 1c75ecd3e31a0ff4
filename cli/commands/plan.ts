import { resolve } from "node:path";
import { CliError, EXIT } from "../io/errors.ts";
import { readText, writeText } from "../io/files.ts";
import { type ApplyResult, applyPlan } from "../plan/apply.ts";
import { makePlan, type Plan } from "../plan/plan.ts";
import { readSavedPlan, resume, toSavedPlan } from "../plan/saved.ts";
import { showReport } from "../plan/show.ts";
import type { Step } from "../plan/steps.ts";
import { readRolesFile } from "../roles-file/read.ts";
import { type Context, examples, type Register } from "./command.ts";

const FORM = `
The file:
  roles:
    - name: cashier           # also id, description, requiredLevel, allowedIps, juniors
      acl:
        - permissions: [Refund]   # also effect, ignoreCase, required
          scope: { shop: [north] }
  expectations:
    - role: cashier           # or user
      mayNot: Refund          # or may; also ip, at
      with: { shop: south }

Exit codes: 0 no changes, 2 error, 3 changes, 4 a failed expectation`;

const hasFailed = ({ report }: Plan): boolean => report.expectations.some(({ holds }) => !holds);

async function planToApply({ api, io }: Context, file: string, prune: boolean): Promise<Plan> {
  const source = await readText(io, file);
  const saved = readSavedPlan(file, source);
  if (!saved) return makePlan(api, readRolesFile(file, source), prune);
  const plan = await resume(api, file, saved);
  if (!prune && plan.steps.some(({ action }) => action === "delete")) {
    throw new CliError("The plan deletes roles. Nothing was changed.", { hint: "Add --prune to apply it." });
  }
  if (prune && !saved.prune)
    throw new CliError("The plan was made without --prune.", { hint: "Leave it out, or plan again." });
  return plan;
}

export const planAndApply: Register = (program, connect) => {
  program
    .command("plan <file>")
    .description("show what a roles file would change, and who would gain or lose access")
    .option("--prune", "also delete the roles that the file lacks")
    .option("--out <file>", "save the plan for apply")
    .addHelpText("after", FORM)
    .addHelpText("after", examples("plan roles.yaml", "plan roles.yaml --prune --out plan.json"))
    .action(async (file: string, { prune = false, out: savedAs }: { prune?: boolean; out?: string }) => {
      const { api, io, out, exitWith } = await connect();
      if (savedAs !== undefined && resolve(io.cwd(), savedAs) === resolve(io.cwd(), file)) {
        throw new CliError("--out would overwrite the roles file.", {
          hint: "Choose another name, such as plan.json.",
        });
      }
      const source = await readText(io, file);
      if (readSavedPlan(file, source))
        throw new CliError(`${file} is a saved plan.`, { hint: "Give it to `rolegate apply`." });
      const plan = await makePlan(api, readRolesFile(file, source), prune);
      // Also when an expectation has failed, so that no older plan stays in its place.
      if (savedAs !== undefined) await writeText(io, savedAs, toSavedPlan(plan, { prune, file, source }));
      out.result(plan.report, () => showReport(out, plan.report));
      if (hasFailed(plan)) exitWith(EXIT.expectationFailed);
      else if (plan.report.changes.length > 0) exitWith(EXIT.drift);
    });

  program
    .command("apply <file>")
    .description("make the changes of a saved plan, or of a roles file")
    .option("--prune", "also delete the roles that the file lacks")
    .addHelpText("after", "\nExit codes: 0 done, 2 error, 4 a failed expectation, 5 the directory has moved")
    .addHelpText("after", examples("apply plan.json", "apply roles.yaml --prune"))
    .action(async (file: string, { prune = false }: { prune?: boolean }) => {
      const context = await connect();
      const { api, out } = context;
      const plan = await planToApply(context, file, prune);
      const say = (label: string, { action, role }: Step): void => {
        const part = action === "prepare" ? " (only its level, and juniors that go)" : "";
        if (!out.isJson) out.line(`${label}: ${action} ${role.name}${part}`);
      };
      if (!out.isJson) showReport(out, plan.report);

      const { done, unknown, notDone, failure }: ApplyResult = hasFailed(plan)
        ? {
            done: [],
            unknown: [],
            notDone: plan.steps,
            failure: new CliError("An expectation has failed. Nothing was changed.", {
              hint: "Correct the roles, or the expectation.",
              exitCode: EXIT.expectationFailed,
            }),
          }
        : await applyPlan(api, plan, (step) => say("done", step));
      const brief = (steps: Step[]): object[] => steps.map(({ action, role }) => ({ action, role: role.name }));
      out.result({ ...plan.report, done: brief(done), unknown: brief(unknown), notDone: brief(notDone) }, () => {
        for (const step of unknown) say("unknown", step);
        for (const step of notDone) say("not done", step);
      });
      if (failure) throw failure;
    });
};
