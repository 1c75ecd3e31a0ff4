import { longestChain } from "../../shared/model/hierarchy.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { differingFields } from "./changes.ts";
import type { Role, Roles } from "./state.ts";

/** One write. `prepare` takes a role part of the way, where roles would otherwise wait for each other. */
export interface Step {
  action: "create" | "update" | "prepare" | "delete";
  role: Role;
}

/** The roles between two writes. */
class Rehearsal {
  readonly steps: Step[] = [];
  readonly roles: Map<number, Role>;
  readonly #seniors = new Map<number, Set<number>>();

  constructor(current: Roles) {
    this.roles = new Map();
    for (const role of current.values()) this.#put(role.number, role);
  }

  #put(number: number, role: Role | undefined): void {
    for (const junior of this.roles.get(number)?.juniors ?? []) this.#seniors.get(junior)?.delete(number);
    for (const junior of role?.juniors ?? [])
      this.#seniors.set(junior, (this.#seniors.get(junior) ?? new Set()).add(number));
    if (role) this.roles.set(number, role);
    else this.roles.delete(number);
  }

  #seniorsOf(number: number): Role[] {
    return [...(this.#seniors.get(number) ?? [])].flatMap((senior) => this.roles.get(senior) ?? []);
  }

  take(step: Step): void {
    const { number } = step.role;
    this.steps.push(step);
    this.#put(number, step.action === "delete" ? undefined : step.role);
    if (step.action !== "delete") return;
    for (const senior of this.#seniorsOf(number)) {
      this.#put(senior.number, { ...senior, juniors: senior.juniors.filter((junior) => junior !== number) });
    }
  }

  /** Whether the service would take this write now. */
  accepts({ number, juniors, requiredLevel }: Role): boolean {
    if (juniors.some((junior) => (this.roles.get(junior)?.requiredLevel ?? Infinity) > requiredLevel)) return false;
    if (this.#seniorsOf(number).some((senior) => senior.requiredLevel < requiredLevel)) return false;
    let loops = false;
    const below = longestChain(number, (each) => {
      const next = each === number ? juniors : (this.roles.get(each)?.juniors ?? []);
      loops ||= next.includes(number);
      return next;
    });
    const above = longestChain(number, (each) => this.#seniorsOf(each).map((senior) => senior.number));
    return !loops && above + below <= LIMITS.juniorDepth;
  }
}

/**
 * Some step is always possible: once the links that go have gone, levels can be raised from the top and lowered from
 * the bottom, and then every new link fits.
 */
function wayOut(rehearsal: Rehearsal, waiting: Role[], doomed: Role[]): Step {
  const halfway = waiting.flatMap((wanted) => {
    const stored = rehearsal.roles.get(wanted.number);
    if (!stored) return [];
    const unlinked = { ...stored, juniors: stored.juniors.filter((junior) => wanted.juniors.includes(junior)) };
    const both = [{ ...unlinked, requiredLevel: wanted.requiredLevel }, unlinked];
    return both.filter((role) => differingFields(stored, role).length > 0);
  });
  const senior = doomed.find(({ number }) => rehearsal.roles.get(number)?.juniors.length);
  if (senior) return { action: "delete", role: senior };
  const role = halfway.find((each) => rehearsal.accepts(each));
  if (!role) throw new Error("The changes have no valid order");
  return { action: "prepare", role };
}

/** Writes from `current` to `target` that pass through no loop or invalid level. Deletions, being final, come last if they can. */
export function orderSteps(current: Roles, target: Roles): Step[] {
  const rehearsal = new Rehearsal(current);
  const doomed = [...current.values()].filter(({ number }) => !target.has(number));
  const isWaiting = (role: Role): boolean => differingFields(rehearsal.roles.get(role.number), role).length > 0;
  for (let waiting = [...target.values()].filter(isWaiting); waiting.length > 0; waiting = waiting.filter(isWaiting)) {
    const taken = rehearsal.steps.length;
    for (const role of waiting) {
      if (rehearsal.accepts(role)) rehearsal.take({ action: current.has(role.number) ? "update" : "create", role });
    }
    if (rehearsal.steps.length === taken) rehearsal.take(wayOut(rehearsal, waiting, doomed));
  }
  for (const role of doomed) if (rehearsal.roles.has(role.number)) rehearsal.take({ action: "delete", role });
  return rehearsal.steps;
}
