/**
 * Limited principals make random sequences of writes at every kind of door, between an administrator's feed and
 * revocations. Access must always be revocable, and nobody may gain it by a detour.
 *
 * SEQUENCE_SEEDS   one sequence for each: "7", "1-500" or "3,20-29"
 * SEQUENCE_STEPS   random steps in each, before the closing revocations
 * SEQUENCE_REPLAYS runs to spend on shortening the first sequence with each kind of violation
 */
import { useService } from "../support/service.ts";
import { describeFailure } from "./describe.ts";
import { ACTIONS } from "./doors.ts";
import { generate } from "./generate.ts";
import { PRINCIPALS, REVOKERS } from "./principals.ts";
import { useSteppedQueues } from "./queue.ts";
import { runSequence } from "./run.ts";
import { shorten } from "./shorten.ts";

const { SEQUENCE_SEEDS, SEQUENCE_STEPS = 40, SEQUENCE_REPLAYS = 15 } = process.env;
const DEFAULT_SEEDS = "1-11";
const seedsOf = (text) =>
  text.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  });
const SEEDS = seedsOf(SEQUENCE_SEEDS ?? DEFAULT_SEEDS);
const PATIENCE_MS = 600_000 + SEEDS.length * SEQUENCE_STEPS * 2_000;

const queue = useSteppedQueues();
const app = useService();

/** What a run must have seen to mean anything. */
function expectedCounts() {
  const doors = new Set(Object.values(ACTIONS).flatMap(Object.keys));
  return [
    ...[...Object.keys(PRINCIPALS), ...doors].flatMap((name) => [`${name} accepted`, `${name} refused`]),
    ...[...Object.keys(REVOKERS), ...doors, ...REVOKERS.director.actions].map((name) => `revoked: ${name}`),
    "fed",
    "acted as another",
    "delivered later",
  ];
}

function countsOf({ step: { type, action, door, by: author }, by, isAccepted, isWaiting }) {
  if (type === "write") {
    const outcome = isAccepted ? "accepted" : isWaiting ? "waiting" : "refused";
    const asAnother = isAccepted && by !== author ? ["acted as another"] : [];
    return [`writes ${outcome}`, `${author} ${outcome}`, `${door} ${outcome}`, ...asAnother];
  }
  if (!isAccepted) return [];
  if (type === "revoke") return ["revoked", ...[by, door, action].map((name) => `revoked: ${name}`)];
  return { feed: ["fed"], deliver: ["delivered later"], wait: ["ran to the end"] }[type];
}

test(
  "access can always be taken away, and nobody gains it by a detour",
  async () => {
    const counts = {};
    const seedsByKind = {};
    const failures = [];
    for (const seed of SEEDS) {
      const { scene, steps } = generate(seed, Number(SEQUENCE_STEPS));
      const replay = (some) => runSequence(app, queue, { scene, steps: some });
      const { history, violations } = await replay(steps);
      for (const name of history.flatMap(countsOf)) counts[name] = (counts[name] ?? 0) + 1;
      for (const violation of violations) {
        const seeds = seedsByKind[violation.kind] ?? [];
        if (seeds.includes(seed)) continue;
        seedsByKind[violation.kind] = [...seeds, seed];
        const short = await shorten(replay, { history, violation }, seeds.length > 0 ? 0 : Number(SEQUENCE_REPLAYS));
        const failure = describeFailure(seed, scene, short.history, short.violation);
        if (seeds.length === 0) failures.push(failure);
        if (SEQUENCE_SEEDS) process.stdout.write(`${failure}\n`);
      }
      if (SEQUENCE_SEEDS)
        process.stdout.write(`Done ${seed}: ${history.length} steps, ${violations.length} violations\n`);
      // The service's record of its table calls would grow for the whole run.
      app.calls.length = 0;
    }
    if (SEQUENCE_SEEDS) process.stdout.write(`${JSON.stringify({ sequences: SEEDS.length, counts, seedsByKind })}\n`);

    if (failures.length > 0) throw new Error([...failures, JSON.stringify(seedsByKind)].join("\n\n"));
    // A few chosen seeds are a replay, which cannot reach everything.
    const isFullRun = SEEDS.length >= seedsOf(DEFAULT_SEEDS).length;
    if (isFullRun) expect(expectedCounts().filter((name) => !counts[name])).toEqual([]);
  },
  PATIENCE_MS,
);
