import { isDeepStrictEqual } from "node:util";
import type { Role as ApiRole } from "../../api-types/index.ts";
import type { Api } from "../api/client.ts";
import { pathOf, ROLES } from "../api/records.ts";
import { CliError, EXIT, toCliError } from "../io/errors.ts";
import type { Plan } from "./plan.ts";
import { directoryMoved, numbering, toRole } from "./state.ts";
import type { Step } from "./steps.ts";

export interface ApplyResult {
  done: Step[];
  /** A write that got no clear answer, and may have been stored. */
  unknown: Step[];
  notDone: Step[];
  failure?: CliError;
}

/** Lists carry no ETags. So each role is read again before the first write, and must be as the plan saw it. */
async function readEtags(api: Api, { current, steps }: Plan): Promise<Map<number, string>> {
  const numberOf = numbering(current.values());
  const etags = new Map<number, string>();
  for (const seen of new Set(steps.flatMap(({ role }) => current.get(role.number) ?? []))) {
    const reply = await api.send<ApiRole>("GET", pathOf(ROLES, seen.id)).catch((error: unknown) => {
      throw toCliError(error).status === 404 ? directoryMoved(`the role ${seen.name} is gone`) : error;
    });
    if (!isDeepStrictEqual(toRole(reply.body, numberOf), seen))
      throw directoryMoved(`the role ${seen.name} has changed`);
    etags.set(seen.number, reply.etag);
  }
  return etags;
}

export async function applyPlan(api: Api, plan: Plan, onDone: (step: Step) => void): Promise<ApplyResult> {
  const etags = await readEtags(api, plan);
  const ids = new Map([...plan.current.values()].map(({ number, id }) => [number, id]));

  async function write({ action, role: { number, id, juniors, ...fields } }: Step): Promise<void> {
    const headers: Record<string, string> =
      action === "create" ? { "if-none-match": "*" } : { "if-match": etags.get(number) ?? "" };
    if (action === "delete") return void (await api.send("DELETE", pathOf(ROLES, id), { headers }));
    const body = { ...fields, juniorIds: juniors.map((junior) => ids.get(junior)) };
    const reply = await (id
      ? api.send<ApiRole>(action === "create" ? "PUT" : "PATCH", pathOf(ROLES, id), { body, headers })
      : api.send<ApiRole>("POST", ROLES.path, { body }));
    ids.set(number, reply.body.id);
    etags.set(number, reply.etag);
  }

  const { steps } = plan;
  for (const [index, step] of steps.entries()) {
    try {
      await write(step);
    } catch (error) {
      const { message, details, status = 500 } = toCliError(error);
      const unknown = status >= 500 ? [step] : [];
      const failure = new CliError(
        `Stopped after ${index} of ${steps.length} writes, at "${step.action} ${step.role.name}": ${message}`,
        {
          details,
          hint: "What was done stays. Mend the cause, and run `rolegate plan` to see what is left.",
          exitCode: status === 412 || status === 404 ? EXIT.moved : EXIT.error,
        },
      );
      return { done: steps.slice(0, index), unknown, notDone: steps.slice(index + unknown.length), failure };
    }
    onDone(step);
  }
  return { done: steps, unknown: [], notDone: [] };
}
