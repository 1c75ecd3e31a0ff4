import assert from "node:assert/strict";
import { BudgetError, stepsSpent, withinBudget } from "../../shared/guard/budget.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { SHAPES, TOO_COSTLY } from "../support/large-acls.ts";
import { atMost, describe, median, times } from "./measure.ts";

/** In processor time, which other work on the machine changes less than it does the clock. */
function milliseconds(run, repeats = 1) {
  globalThis.gc();
  const start = process.cpuUsage();
  for (let count = 0; count < repeats; count++) run();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1_000 / repeats;
}

const stepsOf = (write) =>
  withinBudget(() => {
    write();
    return stepsSpent();
  });

export default function guard({ quick }) {
  const rounds = quick ? 3 : 7;
  const results = [];
  for (const [name, prepare] of Object.entries(SHAPES)) {
    const [full, tenth] = [prepare(1), prepare(0.1)];
    const [steps, fewerSteps] = [stepsOf(full), stepsOf(tenth)];
    // Ten small writes make as much garbage as a large one. The first round only warms up.
    const took = times(rounds + 1, () => [milliseconds(full), milliseconds(tenth, 10)]).slice(1);
    const [large, small] = [0, 1].map((at) => median(took.map((round) => round[at])));
    const share = ((100 * steps) / LIMITS.guardSteps).toFixed(1);
    const detail = `${describe("ms", { large, small })}; ${steps} steps (${share}% of the budget) and ${fewerSteps}`;
    results.push(atMost(`guard, ${name}: time over a tenth of the size`, large / small, 25, detail));
  }
  for (const [name, prepare] of Object.entries(TOO_COSTLY)) {
    const write = prepare();
    const took = median(times(3, () => milliseconds(() => assert.throws(write, BudgetError))));
    const detail = `${Math.round(process.resourceUsage().maxRSS / 1_024)} MB resident at most, so far`;
    results.push(atMost(`guard, ${name}: seconds to the refusal`, took / 1_000, 2, detail));
  }
  return results;
}
