/** Runs one sequence against the service, with both oracles looking on. */
import { Ceilings } from "./ceilings.ts";
import { describe } from "./describe.ts";
import { ACTIONS, isCommand } from "./doors.ts";
import { observe } from "./observe.ts";
import { MINUTE, PLACES } from "./pools.ts";
import { REVOKERS } from "./principals.ts";
import { disarms, resolve } from "./resolve.ts";
import { Revocations } from "./revocations.ts";
import { firstRole, setUp } from "./stage.ts";
import { Takeovers } from "./takeovers.ts";

const STEP_MS = 5_000;
/** More than any record holds. */
const TOO_LONG = 2 ** 19;

/** Finds the longest text that the door takes, and leaves it stored. */
async function fill(send, write) {
  const attempt = (length) => send({ ...write, values: { preferences: { filler: "x".repeat(length) } } });
  const first = await attempt(0);
  if (!first.isAccepted) return first;
  let [fits, refused] = [0, TOO_LONG];
  while (refused - fits > 1) {
    const length = (fits + refused) >> 1;
    if ((await attempt(length)).isAccepted) fits = length;
    else refused = length;
  }
  return { isAccepted: true, said: `took ${fits} characters` };
}

class Run {
  /** `{ step, line, by, isAccepted, isWaiting }` for each step that was made. */
  history = [];
  violations = [];
  isBreached = false;
  /** For each command in the queue, the function that delivers it and judges the effect. */
  #waiting = [];

  constructor(stage) {
    const report = (kind, detail) => this.violations.push({ kind, detail, at: this.history.length });
    this.stage = stage;
    this.ceilings = new Ceilings((kind, detail) => {
      this.isBreached = true;
      report(kind, detail);
    });
    this.takeovers = new Takeovers(stage, this.ceilings);
    this.revocations = new Revocations(stage, this.ceilings, report);
  }

  async #look({ place, action }) {
    this.stage.seen[place] = await observe(this.stage, place, action);
    return this.stage.seen[place].accounts;
  }

  /** Calls `judge` with the outcome, and with each later one if the command has to wait. */
  async #follow(outcome, label, judge) {
    await judge(outcome);
    if (!outcome.resume) return;
    this.#waiting.push(async () => {
      const next = await outcome.resume();
      await this.#follow(next, label, judge);
      return `${label}: ${next.said}`;
    });
  }

  async write(step) {
    const { stage, ceilings, takeovers, revocations } = this;
    const actor = stage.actors[step.by];
    const { account, secret } = (step.usesOtherAccount && takeovers.latestOf(actor)) || actor;
    const write = { ...resolve(stage, step), credential: secret };
    if (!step.isReckless && disarms(actor, step, write)) return undefined;
    const send = ACTIONS[step.action][step.door];
    const outcome = await (step.action.endsWith(".fill") ? fill(send, write) : send(write));
    const { values, user, role } = write;
    const isRename = (values.username ?? user.username) !== user.username || (values.name ?? role.name) !== role.name;
    const time = isCommand(step.door) ? write.time : stage.app.time;
    const sent = { actor, account, step, time, isRename, target: write.account, sentAt: stage.app.time };

    await this.#follow(outcome, `step ${this.history.length + 1}`, async ({ isAccepted, said, body }) => {
      if (isAccepted || /^(pending|skipped)/.test(said)) revocations.noteWrite(sent);
      // A deletion by command can fail halfway, when it cannot put back what newer commands had set.
      if (!isAccepted && !(isCommand(step.door) && step.action.endsWith(".delete"))) return;
      if (isAccepted) ceilings.noteAuthor(actor, account);
      const accounts = await this.#look(step);
      ceilings.judgeGains(accounts);
      await revocations.review(sent);
      const findsById = write.account && ["rest", "patch", "scim"].includes(step.door);
      const target = findsById ? write.account : accounts.find((each) => each.user.username === user.username);
      if (isAccepted && target && values.password) takeovers.note(actor, target, { password: values.password });
      if (isAccepted && target && body?.secretKey) takeovers.note(actor, target, { key: body });
      await takeovers.tryNew();
    });
    const by = account === actor.account ? step.by : `${step.by} as ${account.place}/${account.user.username}`;
    return { ...outcome, by, write };
  }

  /** The administrator's feed knows roles by their first names, as an HR system would. */
  async feed(step) {
    const { stage, ceilings, takeovers, revocations } = this;
    const write = { ...resolve(stage, step), credential: stage.revokerKeys.director };
    if (step.user && !write.account) return undefined;
    const isAssignment = step.action === "user.assign";
    if (isAssignment) {
      write.role = { name: step.role };
      write.roleNames = [...new Set([...write.roleNames.slice(0, -1), step.role])];
    }
    const outcome = await ACTIONS[step.action][step.door](write);

    await this.#follow(outcome, `step ${this.history.length + 1}`, async ({ isAccepted }) => {
      if (!isAccepted) return;
      const accounts = await this.#look(step);
      const target = accounts.find(({ user }) => user.username === write.user.username);
      const isGiven = isAssignment && target;
      revocations.noteFeed(isGiven ? target : undefined);
      if (isGiven) target.givenRoles.add(step.role);
      // Bringing a user back gives them all that they hold, and is the administrator's own decision.
      if (step.action !== "user.reactivate") {
        ceilings.judgeGains(accounts, (account) => (account === target ? firstRole(step.role).gives : []));
      }
      if (isGiven) for (const actor of takeovers.usersOf(target)) ceilings.noteGift(actor, step.role);
      await revocations.review();
      await takeovers.tryNew();
    });
    return { ...outcome, by: "the administrator's feed", write };
  }

  revoke(step) {
    return this.revocations.make(step, () => this.#look(step));
  }

  async deliver() {
    const results = [];
    for (const deliver of this.#waiting.splice(0)) results.push(await deliver());
    return results.length > 0 ? { isAccepted: true, said: results.join("; ") } : undefined;
  }

  /** An assignment that ends can take a deny with it. */
  async wait() {
    await this.revocations.judgeEnded();
    this.stage.app.time += 120 * MINUTE;
    for (const place of PLACES) this.ceilings.judgeGains(await this.#look({ place }));
    return { isAccepted: true, said: "two hours pass" };
  }
}

/** Stops once a ceiling is broken, since all that follows would be beyond it too. */
export async function runSequence(app, queue, { scene, steps }) {
  app.time = (app.time ?? Date.now()) + MINUTE;
  const run = new Run(await setUp(app, queue, scene));
  const left = [...steps];
  while (left.length > 0 && !run.isBreached) {
    const step = left.shift();
    app.time += STEP_MS;
    const result = await run[step.type](step);
    if (!result) continue;
    const { by, isAccepted, resume, hasFailed } = result;
    run.history.push({ step, by, isAccepted, isWaiting: Boolean(resume), line: describe(step, result) });
    // So that a feed's failure does not hide what the administrator would have met.
    if (hasFailed && REVOKERS[by].isFeed) left.unshift({ ...step, by: "director" });
  }
  return { history: run.history, violations: run.violations };
}
