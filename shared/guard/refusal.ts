import { pathTo } from "../engine/closure.ts";
import { DirectoryError, quote } from "../model/errors.ts";
import { cut } from "../model/text.ts";
import { BudgetError, withinBudget } from "./budget.ts";
import type { Uncovered } from "./cover.ts";
import type { Grantor } from "./grantor.ts";
import { DEFAULT_POLICY_RULES, type Grant } from "./holdings.ts";

interface Advice {
  uncovered?: Uncovered;
  /** What would let the write through. Each completes "It would pass …". */
  remedies?: string[];
  /** The key's owner could make the write. */
  isKeyTheCause?: boolean;
}

const KEY_IS_THE_CAUSE =
  " The API key is the cause: its owner may do this, and its own ACL, expiry or addresses stop it.";

/** The grant guard's refusal. */
export class GuardError extends DirectoryError {
  readonly uncovered: Uncovered | undefined;
  readonly #problem: string;
  readonly #advice: Advice;

  constructor(problem: string, advice: Advice = {}) {
    const { uncovered, remedies = [], isKeyTheCause } = advice;
    const remedy = remedies.length > 0 ? ` It would pass ${remedies.join(", or ")}.` : "";
    super("forbidden", `Refused by the grant guard: ${problem}.${isKeyTheCause ? KEY_IS_THE_CAUSE : ""}${remedy}`);
    this.uncovered = uncovered;
    this.#problem = problem;
    this.#advice = advice;
  }

  /** The same refusal, with more remedies. */
  or(...remedies: string[]): GuardError {
    return new GuardError(this.#problem, {
      ...this.#advice,
      remedies: [...(this.#advice.remedies ?? []), ...remedies],
    });
  }

  causedByKey(): GuardError {
    return new GuardError(this.#problem, { ...this.#advice, isKeyTheCause: true });
  }
}

/** The refusal that `guard` throws, if any. */
export function refusalBy(guard: () => void): GuardError | undefined {
  try {
    guard();
    return undefined;
  } catch (error) {
    if (error instanceof GuardError) return error;
    throw error;
  }
}

/** Blames the key if its owner could make the write. If not, the owner's refusal is the one that helps. */
function withCause(refusal: GuardError, grantor: Grantor, guard: (grantor: Grantor) => void): GuardError {
  const { key } = grantor;
  if (!key || (key.acl === null && key.expiresAt === null && key.allowedIps === null)) return refusal;
  try {
    return refusalBy(() => guard({ ...grantor, key: undefined })) ?? refusal.causedByKey();
  } catch (error) {
    // The write is refused either way, and the refusal at hand says more.
    if (error instanceof BudgetError) return refusal;
    throw error;
  }
}

/**
 * Runs `guard` on one budget. If it refuses a caller who used a limited key, it runs again without the key, to tell
 * whether the key is the cause.
 */
export function runGuard(grantor: Grantor, guard: (grantor: Grantor) => void): void {
  withinBudget(() => {
    const refusal = refusalBy(() => guard(grantor));
    if (refusal) throw withCause(refusal, grantor, guard);
  });
}

export function describeGrant({ permission, rule, member }: Grant): string {
  const entry = `${rule.denies ? "a deny" : "an"} entry with scope ${cut(JSON.stringify(rule.entry.scope), 200)}`;
  const source = member ? `${entry} of the role ${pathTo(member).map(quote).join(" > ")}` : entry;
  return `${quote(permission)} (${DEFAULT_POLICY_RULES.includes(rule) ? "the default policy" : source})`;
}

/** `lead` starts the sentence that names what is not covered. */
export function refusalFor(uncovered: Uncovered, lead: string, isKey: boolean): GuardError {
  const [who, lacks] = isKey ? ["the API key", "the API key does not hold"] : ["you", "you do not hold"];
  const [cause, remedy] = {
    "not-held": [`which ${lacks} in that scope`, `if ${who} held it`],
    restricted: [
      `which a deny or a required parameter limits for ${who}`,
      uncovered.grant.rule.denies ? `if ${who} held it without that limit` : "if the same limit stood in the same ACL",
    ],
    "time-or-address": [
      `at times or from addresses at which ${lacks} it`,
      `if it had the same end and addresses as ${who}`,
    ],
  }[uncovered.cause];
  return new GuardError(`${lead} ${describeGrant(uncovered.grant)}, ${cause}`, {
    uncovered,
    remedies: [remedy as string],
  });
}
