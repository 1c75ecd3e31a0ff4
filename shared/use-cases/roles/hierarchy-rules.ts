import { pathTo } from "../../engine/closure.ts";
import { invalid, quote } from "../../model/errors.ts";
import { longestChain } from "../../model/hierarchy.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Role } from "../../model/role.ts";
import { holdersOf } from "../../store/holders.ts";
import type { Context } from "../runner/context.ts";

/** Past this many holders of too low a level, the role is taken to have one whose assignment has not ended. */
const HOLDERS_EXAMINED = 1_000;

export async function checkJuniors({ snapshot }: Context, before: Role | undefined, role: Role): Promise<void> {
  const graph = await snapshot.load(role.juniors);
  for (const junior of await snapshot.roles(role.juniors)) {
    const back = graph.closure(junior.number)?.members.find((member) => member.role.number === role.number);
    if (back) throw invalid("juniors", "cycle", `would form a loop: ${[role.name, ...pathTo(back)].join(" > ")}`);
    if (junior.requiredLevel > role.requiredLevel) {
      const field = before?.juniors.includes(junior.number) ? "requiredLevel" : "juniors";
      const message = `the junior ${quote(junior.name)} needs level ${junior.requiredLevel}, above the role's ${role.requiredLevel}`;
      throw invalid(field, "junior-level", message);
    }
  }
  if (role.juniors.every((junior) => before?.juniors.includes(junior))) return;

  const next = graph.with(role.number, role);
  const below = longestChain(
    role.number,
    (number) => next.role(number)?.juniors.filter((each) => next.role(each)) ?? [],
  );
  const depth = below + (before ? (await snapshot.hierarchy()).heightAbove(role.number) : 0);
  if (depth > LIMITS.juniorDepth) {
    throw invalid("juniors", "limit", `would make ${depth} levels of juniors; the limit is ${LIMITS.juniorDepth}`);
  }
}

/** A user who is assigned the role at this very moment can slip through; the role's allows then do not count for them. */
export async function checkRaisedLevel({ store, organizationId, snapshot, now }: Context, role: Role): Promise<void> {
  const seniors = await snapshot.roles((await snapshot.hierarchy()).seniorsOf(role.number).map(({ number }) => number));
  const lower = seniors.find(({ requiredLevel }) => requiredLevel < role.requiredLevel);
  if (lower) {
    throw invalid(
      "requiredLevel",
      "junior-level",
      `is above the level ${lower.requiredLevel} of the senior ${quote(lower.name)}`,
    );
  }
  let examined = 0;
  for await (const user of holdersOf(store, organizationId, role.number)) {
    if (user.level >= role.requiredLevel) return;
    const holdsIt = user.assignments.some(
      (each) => each.role === role.number && (each.validTo === null || now < each.validTo),
    );
    if (holdsIt || ++examined > HOLDERS_EXAMINED) {
      throw invalid("requiredLevel", "holder-level", `is above the level ${user.level} of a user who holds the role`);
    }
  }
}
