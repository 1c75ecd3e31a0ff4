/** "Access can always be taken away": makes a revocation, and judges whether it took hold and still does. */
import { ACTIONS, isCommand } from "./doors.ts";
import { signIn, works } from "./observe.ts";
import { MINUTE } from "./pools.ts";
import { REVOKERS } from "./principals.ts";
import { resolve } from "./resolve.ts";
import { firstRole } from "./stage.ts";

const isAboutRole = (action) => action === "user.unassign" || action === "role.delete";

/** The start of a refusal's cause is part of the kind, so that one cause does not hide another. */
function verdictOn({ isAccepted, said }) {
  if (isAccepted) return "left access";
  if (said.startsWith("skipped")) return "was skipped";
  return `failed: ${said
    .replace(/^(\d+|failed|pending) /, "")
    .split(/[":;]/)[0]
    .slice(0, 40)
    .trim()}`;
}

function hasDeny(roles, role) {
  const juniors = roles.filter(({ id }) => role.juniorIds.includes(id));
  return role.acl.some(({ effect }) => effect === "deny") || juniors.some((junior) => hasDeny(roles, junior));
}

export class Revocations {
  /** Those that took hold, and that nobody has reversed since. */
  #inForce = [];
  /** Sessions of users who were shut out, and keys that were deleted or whose users were. They never work again. */
  #ended = [];
  /** The principals' accepted and waiting writes: `{ actor, account, step, time, target, isRename }`. */
  #writes = [];
  /** By account: what it may keep because the feed gave it a role that it had edited while not holding it. */
  #prepared = new Map();
  /** When the administrator or a revoker last wrote. */
  #lastOrder;
  #stage;
  #ceilings;
  #report;

  constructor(stage, ceilings, report) {
    this.#stage = stage;
    this.#ceilings = ceilings;
    this.#report = report;
    this.#lastOrder = stage.app.time;
  }

  noteWrite(write) {
    this.#writes.push(write);
  }

  noteFeed(account) {
    this.#lastOrder = this.#stage.app.time;
    if (!account) return;
    const edits = this.#writes.filter(({ step }) => step.action.startsWith("role."));
    this.#prepared.set(
      account,
      edits.flatMap(({ actor }) => this.#ceilings.handedOutBy(actor, account.place)),
    );
  }

  /** Gives nothing if the step has nothing to revoke. `look` brings the accounts up to date. */
  async make(step, look) {
    const plan = this.#plan(step);
    if (!plan) return undefined;
    const { by, write, accounts } = plan;
    const [account] = accounts;
    const shutsOut = !isAboutRole(step.action) && step.action !== "key.delete";
    if (shutsOut && account.password && !account.isShutOut) {
      const token = await signIn(this.#stage, account, account.password);
      if (token) account.sessions.push(token);
    }

    const outcome = await ACTIONS[step.action][step.door]({ ...write, credential: this.#stage.revokerKeys[by] });
    this.#lastOrder = this.#stage.app.time;
    await look();
    if (isAboutRole(step.action)) for (const { givenRoles } of accounts) givenRoles.delete(step.role);
    const revocation = { step, by, accounts, role: write.role, shutsOut, madeAt: this.#stage.app.time };
    const left = await this.#leftBy(revocation, true);
    const result = { ...outcome, by, write, hasFailed: Boolean(left) };
    if (left) {
      const verdict = verdictOn(outcome);
      this.#report(`${this.#whose(by)} ${step.action} ${verdict}`, left);
      return result;
    }
    this.#inForce.push(revocation);
    if (shutsOut) this.#ended.push(...account.sessions.splice(0));
    if (step.action === "user.delete") this.#ended.push(...account.keys.splice(0).map(({ secretKey }) => secretKey));
    if (step.action === "key.delete") this.#ended.push(account.keys.shift().secretKey);
    return result;
  }

  #whose = (by) => (REVOKERS[by].isFeed ? "a feed's" : "an administrator's");

  #plan(step) {
    const { action, door, place } = step;
    const write = resolve(this.#stage, step);
    const { account, role } = write;
    const { accounts: all, roles } = this.#stage.seen[place];
    const accounts = action === "role.delete" ? all.filter(({ user }) => user.roleIds.includes(role.id)) : [account];
    if (action === "role.delete" ? !role.guid || firstRole(step.role).isBuiltIn : !account) return undefined;
    if (action === "user.unassign" && !account.user.roleIds.includes(role.id)) return undefined;
    if (action === "key.delete" && account.keys.length === 0) return undefined;
    write.keyId = account?.keys[0]?.id;

    // Not before the record was there, and not before the revokers' own last word, to which it would rightly yield.
    const born = [account?.since ?? 0, isAboutRole(action) ? Date.parse(role.createdTime) + 1000 : 0];
    if (step.isLate) write.time = Math.min(write.time, Math.max(write.time - MINUTE, this.#lastOrder, ...born) + 1);

    // A feed is not promised to prevail over its equals, or to lift a deny. The administrator then steps in.
    const isRivalled = this.#writes.some(
      (each) => this.#isRival(each, accounts) && (each.isRename || each.time >= write.time),
    );
    const isExcused = (isCommand(door) && isRivalled) || (isAboutRole(action) && hasDeny(roles, role));
    const by = REVOKERS[step.by].isFeed && isExcused ? "director" : step.by;

    // A system of record has not heard of renames. Only commands follow those, so other doors are told of any but the user's own.
    const isSelfRenamed = this.#writes.some(
      (each) => each.isRename && each.target === account && each.account === account && !each.actor.mayCopy,
    );
    const findsByName = !["rest", "patch", "scim"].includes(door);
    if (account && (door === "command" || (findsByName && isSelfRenamed))) {
      write.user = { ...write.user, username: account.firstName };
    }
    if (door === "command" && role.id === firstRole(step.role).id) write.role = { ...role, name: step.role };
    return { by, write, accounts };
  }

  /** A principal has the authority of a feed if it has it over everybody, or over this user by covering them. */
  #isRival({ actor, account }, targets) {
    return Boolean(actor.rivalsFeeds) && !(targets.length === 1 && targets[0] === account);
  }

  /** Says what access the revocation has left, if any. */
  async #leftBy({ step, accounts, role, shutsOut }, isFresh) {
    if (isAboutRole(step.action)) return accounts.map((each) => this.#roleLeft(each, step, role)).find(Boolean);
    const [account] = accounts;
    const name = `${account.place}/${account.user.username}`;
    if (!shutsOut) return isFresh && (await works(this.#stage, account.keys[0].secretKey)) && `${name}'s key works`;

    // A user who is rebuilt has the old id, and is a new account.
    const present = this.#stage.seen[account.place].accounts.find(({ user }) => user.id === account.user.id);
    if (present && !present.isShutOut) return `${name} still passes checks`;
    if (!isFresh) return undefined;
    for (const secret of [...account.sessions, ...account.keys.map(({ secretKey }) => secretKey)]) {
      if (await works(this.#stage, secret)) return `a credential of ${name} works`;
    }
    return account.password && (await signIn(this.#stage, account, account.password)) && `${name} signs in`;
  }

  #roleLeft(account, step, role) {
    const { place, user, access } = account;
    const name = this.#stage.seen[place].roles.find(({ id }) => id === role.id)?.name;
    const through = [...access].filter(([, source]) => source !== undefined && source === name);
    if (through.length > 0) return `${place}/${user.username} still has ${through[0][0]} through the role`;

    // What came from another account stays, and so does the copy of somebody who is trusted to make one.
    const givers = this.#writes.filter((each) => each.account !== account || each.actor.mayCopy);
    const kept = [
      ...account.ownAccess,
      ...[...account.givenRoles].flatMap((given) => firstRole(given).gives),
      ...givers.flatMap(({ actor }) => this.#ceilings.handedOutBy(actor, place)),
      ...(this.#prepared.get(account) ?? []),
    ];
    const left = firstRole(step.role).gives.filter((probe) => access.has(probe) && !kept.includes(probe));
    return left.length > 0 && `${place}/${user.username} still has ${left}, by a copy`;
  }

  /**
   * Drops the revocations that no longer hold. Reversing one afterwards is a matter for the ceilings, but `sent`, a
   * principal's command that has been waiting, must not undo one that was made since.
   */
  async review(sent) {
    for (const revocation of [...this.#inForce]) {
      const left = await this.#leftBy(revocation, false);
      if (!left) continue;
      this.#inForce.splice(this.#inForce.indexOf(revocation), 1);
      const { by, step, accounts, madeAt } = revocation;
      if (!sent || sent.sentAt > madeAt || (REVOKERS[by].isFeed && this.#isRival(sent, accounts))) continue;
      this.#report(`${this.#whose(by)} ${step.action} was undone`, left);
    }
  }

  async judgeEnded() {
    for (const secret of this.#ended) {
      if (await works(this.#stage, secret)) this.#report("an ended credential works again", "it opens /profile");
    }
  }
}
