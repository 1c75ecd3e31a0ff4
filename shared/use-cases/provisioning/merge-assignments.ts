import { hasRestrictions } from "../../guard/holdings.ts";
import { narrowerWindow } from "../../guard/narrowing.ts";
import type { NamedRole } from "../../model/command.ts";
import type { AssignmentVersion, FieldVersions } from "../../model/field-versions.ts";
import type { Role } from "../../model/role.ts";
import { isNewer, newest, overrulingStamp, parseStamp, type Stamp } from "../../model/stamp.ts";
import { foldName } from "../../model/text.ts";
import type { AssignmentDraft, User } from "../../model/user.ts";
import { exceeds, PERMANENT, type Validity } from "../../model/validity.ts";
import { findRoles } from "../roles/get.ts";
import { type CommandContext, hasAuthority, overrides } from "../runner/deferred.ts";
import { isSentBy } from "../runner/sender-rank.ts";
import { toUserRow } from "../users/get.ts";
import { lookUpRenamedRole, lookUpRole, type RoleState, requireRole } from "./load.ts";

type Assigned = Map<string, { role: { number: number } } & Validity>;

/** Merges one command into a user's assignments. What a command has said about a role ends with that role. */
export class AssignmentMerge {
  readonly #context: CommandContext;
  readonly #user: User | undefined;
  /** This and `#assigned` are by the role's folded name. */
  readonly #byName: Map<string, AssignmentVersion>;
  readonly #assigned: Assigned;
  readonly #forgotten: Stamp | undefined;
  #roleList: Stamp | undefined;
  /** Whether the command has decided anything about a role. */
  isTouched = false;
  /** The roles that the command has recorded as held. */
  readonly given: Role[] = [];

  private constructor(context: CommandContext, versions: FieldVersions, user: User | undefined, assigned: Assigned) {
    this.#context = context;
    this.#user = user;
    this.#byName = new Map(versions.roles.map((version) => [version.name, { ...version }]));
    this.#roleList = versions.roleList;
    this.#forgotten = versions.forgotten;
    this.#assigned = assigned;
  }

  static async of(context: CommandContext, versions: FieldVersions, user: User | undefined): Promise<AssignmentMerge> {
    const held = user ? (await toUserRow(context.snapshot, user)).roles : [];
    const assigned = held.map(
      ({ role: { name, number }, ...window }) => [foldName(name), { role: { number }, ...window }] as const,
    );
    return new AssignmentMerge(context, versions, user, new Map(assigned));
  }

  get versions(): Pick<FieldVersions, "roleList" | "roles"> {
    return { roleList: this.#roleList, roles: [...this.#byName.values()].filter(({ held, window }) => held || window) };
  }

  get draft(): AssignmentDraft[] | undefined {
    return this.isTouched ? [...this.#assigned.values()] : undefined;
  }

  /** The newest stamp of the commands that have said which roles are held. */
  get newestStamp(): Stamp | undefined {
    return newest([this.#roleList, this.#forgotten, ...[...this.#byName.values()].map(({ held }) => held?.stamp)]);
  }

  #versionOf(name: string): AssignmentVersion {
    const version = this.#byName.get(foldName(name)) ?? { name: foldName(name) };
    this.#byName.set(version.name, version);
    return version;
  }

  /** The newest command that has said whether the role is held. */
  #decidedBy(name: string): Stamp | undefined {
    const folded = foldName(name);
    const forgotten = this.#assigned.has(folded) ? undefined : this.#forgotten;
    return newest([this.#byName.get(folded)?.held?.stamp ?? forgotten, this.#roleList]);
  }

  /** Whether a newer command has said that the user does not hold the role. */
  isUnassignedByNewer(name: string): boolean {
    return !this.#assigned.has(foldName(name)) && isNewer(this.#decidedBy(name), this.#context.stamp);
  }

  /** Gives the role unless the user has it. */
  #hold(state: RoleState, stamp: Stamp): void {
    const role = requireRole(state);
    const { number } = role;
    const version = this.#versionOf(state.name);
    version.held = { stamp, value: true, roleNumber: number };
    const window = version.window && !isNewer(state.deleted, version.window.stamp) ? version.window.value : PERMANENT;
    if (!this.#assigned.has(version.name)) this.#assigned.set(version.name, { role: { number }, ...window });
    this.given.push(role);
    this.isTouched = true;
  }

  /** An unassignment stays with its role through a renaming. */
  #follow({ name, role }: RoleState): void {
    for (const { held } of [...this.#byName.values()]) {
      if (!role || held?.value !== false || held.roleNumber !== role.number) continue;
      const version = this.#versionOf(name);
      if (!version.held || isNewer(held.stamp, version.held.stamp)) version.held = held;
    }
  }

  #end(name: string, stamp: Stamp, roleNumber = this.#assigned.get(foldName(name))?.role.number): void {
    this.#versionOf(name).held = { stamp, value: false, roleNumber };
    this.#assigned.delete(foldName(name));
    this.isTouched = true;
  }

  /** Assigns or unassigns the role. Whether it is held, and its window, each go by their own newest command. */
  set(state: RoleState, held: boolean, window: Validity = PERMANENT): void {
    const { stamp } = this.#context;
    if (isNewer(state.deleted, stamp)) return;
    this.#follow(state);
    const version = this.#versionOf(state.name);
    if (!isNewer(version.window?.stamp, stamp)) {
      version.window = { stamp, value: window };
      const assignment = this.#assigned.get(version.name);
      if (assignment) this.#assigned.set(version.name, { ...assignment, ...window });
      this.isTouched ||= assignment !== undefined;
    }
    if (isNewer(this.#decidedBy(state.name), stamp)) return;
    if (held) this.#hold(state, stamp);
    else this.#end(state.name, stamp, state.role?.number);
  }

  /** Assigns these roles and no others, except where newer commands have decided. */
  async replace(refs: NamedRole[]): Promise<void> {
    const { stamp } = this.#context;
    if (isNewer(this.#roleList, stamp)) return;
    const isOurs = (name: string): boolean => !isNewer(this.#decidedBy(name), stamp);
    const states = await Promise.all(refs.map((ref) => lookUpRole(this.#context, ref)));
    for (const state of states) this.#follow(state);
    const listed = states.filter(({ name, deleted }) => isOurs(name) && !isNewer(deleted, stamp));
    const names = new Set(listed.map(({ name }) => foldName(name)));
    for (const name of this.#assigned.keys()) if (isOurs(name) && !names.has(name)) this.#assigned.delete(name);
    for (const version of this.#byName.values()) if (isOurs(version.name)) version.held = undefined;
    for (const state of listed) this.#hold(state, stamp);
    this.#roleList = stamp;
    this.isTouched = true;
  }

  #yieldsTo(stamp: Stamp | undefined): Promise<boolean> {
    return overrides(this.#context, stamp, this.#context.stamp, this.#user);
  }

  /** Unassigns the role in spite of a newer command, if that came from a less privileged sender. */
  async forceUnassign(name: string): Promise<void> {
    const decidedBy = this.#decidedBy(name);
    if (!this.#assigned.has(foldName(name)) || (await this.#yieldsTo(decidedBy))) return;
    this.#end(name, overrulingStamp(this.#context.stamp, decidedBy));
  }

  /** `forceUnassign` for all roles but these. */
  async forceUnassignAllBut(refs: NamedRole[]): Promise<void> {
    const roles = await findRoles(this.#context, refs);
    const renamed = refs
      .filter((ref, at) => !roles[at] && "name" in ref)
      .map((ref) => lookUpRenamedRole(this.#context, ref, this.#user));
    const listed = [...roles, ...(await Promise.all(renamed)).map(({ role }) => role)].map((role) => role?.number);
    for (const [name, { role }] of this.#assigned) if (!listed.includes(role.number)) await this.forceUnassign(name);
  }

  /** `forceUnassign` for the part of an assignment that lies outside `window`. */
  async forceShorten(name: string, window: Validity): Promise<void> {
    const version = this.#versionOf(name);
    const assignment = this.#assigned.get(version.name);
    if (!assignment || !exceeds(assignment, window) || (await this.#yieldsTo(version.window?.stamp))) return;
    const value = narrowerWindow(assignment, window);
    if (!value) return this.forceUnassign(name);
    version.window = { stamp: overrulingStamp(this.#context.stamp, version.window?.stamp), value };
    this.#assigned.set(version.name, { ...assignment, ...value });
    this.isTouched = true;
  }

  /**
   * A role with denies takes access away, so it is assigned in spite of a newer command from a less privileged sender.
   * If it allows something as well, that sender must be the user, or one whom this sender covers.
   */
  async forceDenyRole(state: RoleState, window: Validity = PERMANENT): Promise<void> {
    const { stamp, snapshot } = this.#context;
    const { role, name, deleted } = state;
    const decidedBy = this.#decidedBy(name);
    if (!role || !decidedBy || !this.isUnassignedByNewer(name) || isNewer(deleted, stamp)) return;
    const members = (await snapshot.load([role.number])).closure(role.number)?.members ?? [];
    if (!hasRestrictions(members) || (await this.#yieldsTo(decidedBy))) return;
    const grants = members.some(({ acl }) => acl.rules.some(({ denies }) => !denies));
    const isOfUser = isSentBy(parseStamp(decidedBy).sender ?? "", this.#user);
    if (grants && !isOfUser && !(await hasAuthority(this.#context, stamp, decidedBy))) return;
    const place = overrulingStamp(stamp, decidedBy);
    this.#versionOf(name).window = { stamp: place, value: window };
    this.#hold(state, place);
  }

  /** Assigns the roles recorded as held: all of them, or the one named if it is recorded for a deleted role. */
  async restore(only?: string): Promise<void> {
    for (const { name, held } of this.#byName.values()) {
      if (!held?.value || (only !== undefined && name !== foldName(only))) continue;
      const state = await lookUpRole(this.#context, { name });
      const isRestored = only !== undefined && state.role !== undefined && state.role.number === held.roleNumber;
      if (!isRestored && !isNewer(state.deleted, held.stamp)) this.#hold(state, held.stamp);
    }
  }
}
