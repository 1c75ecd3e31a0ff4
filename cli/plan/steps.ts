import { longestChain } from "../../shared/model/hierarchy.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { differingFields } from "./changes.ts";
import type { Role, Roles } from "./state.ts";

/** One write. `prepare` takes a role part of the way, where roles would otherwise wait for each other. */
export interface Step {
  action: "create" | "update" | "prepare" | "delete";
  role: Role;
}

/** The roles as they would be after the steps so far. */
class Simulation {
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
 * A step for when no role can be written in full. There always is one: once the unwanted juniors are removed, levels
 * can be raised from the top and lowered from the bottom, and then every new junior fits.
 */
function breakDeadlock(simulation: Simulation, waiting: Role[], toDelete: Role[]): Step {
  const halfway = waiting.flatMap((wanted) => {
    const stored = simulation.roles.get(wanted.number);
    if (!stored) return [];
    const unlinked = { ...stored, juniors: stored.juniors.filter((junior) => wanted.juniors.includes(junior)) };
    const both = [{ ...unlinked, requiredLevel: wanted.requiredLevel }, unlinked];
    return both.filter((role) => differingFields(stored, role).length > 0);
  });
  const senior = toDelete.find(({ number }) => simulation.roles.get(number)?.juniors.length);
  if (senior) return { action: "delete", role: senior };
  const role = halfway.find((each) => simulation.accepts(each));
  if (!role) throw new Error("The changes have no valid order");
  return { action: "prepare", role };
}

/**
 * The writes from `current` to `target`, in an order that never forms a loop or an invalid level. Deletions are final,
 * so they come last if they can.
 */
export function orderSteps(current: Roles, target: Roles): Step[] {
  const simulation = new Simulation(current);
  const toDelete = [...current.values()].filter(({ number }) => !target.has(number));
  const isWaiting = (role: Role): boolean => differingFields(simulation.roles.get(role.number), role).length > 0;
  for (let waiting = [...target.values()].filter(isWaiting); waiting.length > 0; waiting = waiting.filter(isWaiting)) {
    const taken = simulation.steps.length;
    for (const role of waiting) {
      if (simulation.accepts(role)) simulation.take({ action: current.has(role.number) ? "update" : "create", role });
    }
    if (simulation.steps.length === taken) simulation.take(breakDeadlock(simulation, waiting, toDelete));
  }
  for (const role of toDelete) if (simulation.roles.has(role.number)) simulation.take({ action: "delete", role });
  return simulation.steps;
}
