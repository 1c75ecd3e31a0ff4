import { type Decision, decide } from "../../engine/decide.ts";
import { type AccessRequest, type Parameters, toRequest } from "../../engine/request.ts";
import type { Subject } from "../../engine/subject.ts";
import { DirectoryError, quote } from "../../model/errors.ts";
import type { Delegation, DirectoryPermission, PartOfPutUser } from "../../model/permission.ts";
import { foldCase } from "../../model/text.ts";
import type { User, UserRef } from "../../model/user.ts";
import type { Context } from "./context.ts";

/** What a permission is asked for. `organizationId` defaults to the one acted in. */
export interface Target {
  organizationId?: string;
  userId?: string;
  username?: string;
  roleId?: string;
  /** What a write to a user sets. */
  status?: string;
  defaultPolicy?: string;
  /** Says only that a password is set, so that no entry can test its value. */
  password?: "set";
  /** The same for a second factor that is set or removed. */
  otpSecret?: "set";
}

export function asTarget({ id, username }: Pick<User, "id" | "username">): Target {
  return { userId: id, username };
}

/** The user's own id and name, or for one who was not found, as much of them as `ref` says. */
export function targetOf(user: User | undefined, ref: UserRef): Target {
  if (user) return asTarget(user);
  if ("handle" in ref) return { userId: ref.handle, username: ref.handle };
  return { userId: "id" in ref ? ref.id : undefined, username: "username" in ref ? ref.username : undefined };
}

function remedyFor({ reason, parameter, withheld }: Decision, isKey: boolean): string {
  if (isKey) return "Its owner has it: change the key's own ACL, or use another key.";
  if (reason === "denied-by-entry") return "The deny must be lifted first.";
  if (reason === "missing-parameter") return `An entry requires the parameter ${quote(parameter ?? "")}.`;
  if (!withheld) return "An entry that allows it in this scope would let the request through.";
  const condition = withheld.cause === "level-too-low" ? "at a higher level" : "from another address";
  return `The role ${withheld.roles.map(quote).join(" > ")} allows it ${condition}.`;
}

export class PermissionError extends DirectoryError {
  readonly permission: DirectoryPermission;
  readonly decision: Decision;
  readonly #isKey: boolean;

  constructor(permission: DirectoryPermission, decision: Decision, isKey: boolean, alternative?: Delegation) {
    const path = decision.roles?.length ? ` in the role ${decision.roles.map(quote).join(" > ")}` : "";
    const other = alternative
      ? ` ${alternative}, spelled out for the user and for any key with an ACL, would do too.`
      : "";
    const lack = `${isKey ? "The API key" : "The caller"} lacks the permission ${permission} here`;
    super("forbidden", `${lack} (${decision.reason}${path}). ${remedyFor(decision, isKey)}${other}`);
    this.permission = permission;
    this.decision = decision;
    this.#isKey = isKey;
  }

  or(alternative: Delegation): PermissionError {
    return new PermissionError(this.permission, this.decision, this.#isKey, alternative);
  }
}

export function parametersOf({ organizationId: actedIn, caller }: Context, target: Target): Parameters {
  const { organizationId = actedIn, username, ...others } = target;
  const subuser = organizationId === caller.identity.organizationId ? undefined : organizationId;
  const own = Object.entries({ ...others, organizationId, subuser, username: username?.normalize("NFC") });
  const given = new Set(own.filter(([, value]) => value !== undefined).map(([name]) => foldCase(name)));
  return [...own, ...Object.entries(caller.parameters ?? {}).filter(([name]) => !given.has(foldCase(name)))];
}

function requestFor(context: Context, action: DirectoryPermission, target: Target): AccessRequest {
  const { address, now, organizations } = context.actor;
  return toRequest({ action, parameters: parametersOf(context, target), address, time: now }, organizations.own);
}

const WITH_ONE_TIME_PASSWORD: DirectoryPermission[] = [
  "PostSignin",
  "GetProfile",
  "PostProfilePasswordChange",
  "PostLogout",
];

/** Throws unless both the caller and the calling key get a decision that `suffices`. */
function requireDecision(
  context: Context,
  permission: DirectoryPermission,
  target: Target,
  suffices: (decision: Decision, side: Subject) => boolean,
): void {
  const { subject, keySubject, key, user } = context.actor;
  const usedPassword = !key && !["configured", "outside-token"].includes(context.caller.identity.credential.kind);
  if (usedPassword && user.mustChangePassword && !WITH_ONE_TIME_PASSWORD.includes(permission)) {
    throw new DirectoryError("forbidden", "This password is for one use. Change it before you do anything else.");
  }
  const request = requestFor(context, permission, target);
  for (const side of keySubject ? [subject, keySubject] : [subject]) {
    const decision = decide(side, request);
    if (!suffices(decision, side)) {
      throw new PermissionError(permission, decision, side !== subject);
    }
  }
}

const isNotDenied = ({ allowed, reason }: Decision): boolean => allowed || reason === "denied-by-default";

export function authorize(context: Context, permission: DirectoryPermission, target: Target = {}): void {
  requireDecision(context, permission, target, ({ allowed }) => allowed);
}

/** For a write that another permission allows, but that has the effect of `permission`: a deny of that stops it. */
export function refuseIfDenied(context: Context, permission: DirectoryPermission, target: Target): void {
  requireDecision(context, permission, target, isNotDenied);
}

/** For an operation that either PutUser or `part` allows. A deny of either refuses it. */
export function authorizePart(context: Context, part: PartOfPutUser, target: Target, ofPart: Target = {}): void {
  refuseIfDenied(context, "PutUser", target);
  requireDecision(
    context,
    part,
    { ...target, ...ofPart },
    (decision, side) =>
      decision.allowed || (isNotDenied(decision) && decide(side, requestFor(context, "PutUser", target)).allowed),
  );
}

/** Users need no allow for what concerns only themselves. A deny still holds, and so does a key's own ACL. */
export function authorizeSelf(context: Context, permission: DirectoryPermission): void {
  const { user, subject } = context.actor;
  requireDecision(context, permission, { userId: user.id, username: user.username }, (decision, side) =>
    side === subject ? isNotDenied(decision) : decision.allowed,
  );
}

/**
 * Authorizes a PUT to a user or a key, without telling a refused caller that the id is in use. For a new record, a bad
 * draft is reported before the permission is checked, since the draft scopes the permission. So it is reported first
 * here too.
 */
export function authorizeUpsert(
  context: Context,
  permission: "PutUser" | "PutApiKey",
  target: Target,
  readDraftAsNew: () => unknown,
): void {
  try {
    authorize(context, permission, target);
  } catch (refusal) {
    readDraftAsNew();
    throw refusal;
  }
}

/** Runs `check`, and returns its refusal in place of throwing it. */
export function refusalOf(check: () => void): PermissionError | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof PermissionError) return error;
    throw error;
  }
}

export const permits = (check: () => void): boolean => !refusalOf(check);

/**
 * When the reply to a write may show the record. The write itself never depends on the right to read. Vendors' clients
 * expect an update to answer with the record, so for them only a deny withholds it.
 */
export type Disclosure = "unless-denied" | "if-allowed";

export interface Withholdable {
  /** The reply must hold nothing of the record but its id. Never true of a new record, which is what the caller sent. */
  isWithheld: boolean;
}

export function isWithheld(
  context: Context,
  permission: "GetUser" | "GetRole" | "GetApiKey" | "GetProfile",
  target: Target,
  disclosure: Disclosure = "unless-denied",
): boolean {
  try {
    (disclosure === "if-allowed" ? authorize : refuseIfDenied)(context, permission, target);
    return false;
  } catch (error) {
    if (!(error instanceof DirectoryError)) throw error;
    // Any other refusal is for a temporary password, whose holder can write, and read, only their own record.
    return error instanceof PermissionError;
  }
}
