import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildBundles } from "../../infra/construct/bundles.ts";
import { node24 } from "../support/node24.ts";
import { atMost, describe, median, times } from "./measure.ts";

const FILES = {
  bare: "./test/bench/only-dynamodb.ts",
  check: "./functions/doors/authzen/evaluate.ts",
  authorizer: "./functions/gateway/authorize.ts",
};

const LOADER = `const start = performance.now();
const { handler } = await import(process.argv[2]);
console.log(JSON.stringify({ ms: performance.now() - start, mb: process.memoryUsage.rss() / 2 ** 20, type: typeof handler }));`;

export default function loading({ quick }) {
  const folder = mkdtempSync(join(tmpdir(), "rolegate-bench-"));
  buildBundles(
    folder,
    Object.entries(FILES).map(([out, file]) => ({ in: file, out })),
  );
  writeFileSync(join(folder, "load.mjs"), LOADER);
  const load = (name) => JSON.parse(execFileSync(node24(), ["load.mjs", `./${name}/index.mjs`], { cwd: folder }));
  const rounds = times(quick ? 11 : 41, () => Object.fromEntries(Object.keys(FILES).map((name) => [name, load(name)])));
  rmSync(folder, { recursive: true });

  for (const round of rounds) for (const { type } of Object.values(round)) assert.equal(type, "function");
  const typical = (name, figure) => median(rounds.map((round) => round[name][figure]));
  return ["check", "authorizer"].flatMap((name) => {
    const [ms, bare] = [typical(name, "ms"), typical("bare", "ms")];
    const memory = { [name]: typical(name, "mb"), bare: typical("bare", "mb") };
    return [
      atMost(
        `loading the ${name} bundle: time over the DynamoDB clients alone`,
        ms / bare,
        1.25,
        describe("ms", { [name]: ms, bare }),
      ),
      atMost(`loading the ${name} bundle: resident MB`, memory[name], 128, describe("MB", memory)),
    ];
  });
}
