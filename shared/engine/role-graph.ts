import { type CompiledAcl, compileAcl } from "./acl.ts";
import { Closure, type ClosureMember, type RoleRules } from "./closure.ts";

/** Gives undefined for a deleted role. For a role that was not loaded it must throw, because that role might deny. */
export type RoleSource = (number: number) => RoleRules | undefined;

const compiled = new WeakMap<RoleRules, CompiledAcl>();

export function aclOf(role: RoleRules): CompiledAcl {
  const acl = compiled.get(role) ?? compileAcl(role.acl);
  compiled.set(role, acl);
  return acl;
}

/** One state of an organization's roles. Closures are worked out on first use and kept. */
export class RoleGraph {
  readonly #source: RoleSource;
  readonly #closures = new Map<number, Closure>();

  constructor(source: RoleSource) {
    this.#source = source;
  }

  role(number: number): RoleRules | undefined {
    return this.#source(number);
  }

  closure(number: number): Closure | undefined {
    const known = this.#closures.get(number);
    if (known) return known;
    const role = this.#source(number);
    if (!role) return undefined;

    const members: ClosureMember[] = [{ role, acl: aclOf(role), via: undefined }];
    const seen = new Set([number]);
    for (const senior of members) {
      for (const juniorNumber of senior.role.juniors) {
        const junior = seen.has(juniorNumber) ? undefined : this.#source(juniorNumber);
        seen.add(juniorNumber);
        if (junior) members.push({ role: junior, acl: aclOf(junior), via: senior });
      }
    }
    const closure = new Closure(role, members);
    this.#closures.set(number, closure);
    return closure;
  }

  /** The graph as it would be with one role replaced, or deleted. */
  with(number: number, role: RoleRules | undefined): RoleGraph {
    return new RoleGraph((wanted) => (wanted === number ? role : this.#source(wanted)));
  }
}
