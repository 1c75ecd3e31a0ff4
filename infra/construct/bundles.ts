import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Stage } from "aws-cdk-lib";
import { Code } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { buildSync } from "esbuild";
import { CONSOLE_FOLDER } from "../../functions/doors/console/files.ts";
import { OPERATIONS } from "../../functions/operations.ts";
import { WORKERS } from "../../functions/workers/workers.ts";
import { buildConsole } from "../bundling/console.ts";
import { PACKAGE_ROOT } from "../bundling/package-root.ts";

/** A function's name, such as `rest/create-user`. It is the function's description on AWS. */
export type FunctionName = `${string}/${string}`;

const FOLDERS: Record<string, string> = { authorizer: "gateway", fallback: "gateway", operator: "workers/operator" };

function handlerFile(entry: FunctionName): string {
  const [group = "", name] = entry.split("/");
  const isWorker = WORKERS.some((worker) => worker.door === group && worker.name === name);
  return `./functions/${isWorker ? "workers" : (FOLDERS[group] ?? `doors/${group}`)}/${name}.ts`;
}

export type Bundles = (entry: FunctionName) => Code;

/** Builds `<outdir>/<out>/index.mjs` for each file in one run, which reads the shared modules once. */
export function buildBundles(outdir: string, files: { in: string; out: string }[]): void {
  buildSync({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: files.map((file) => ({ ...file, out: `${file.out}/index` })),
    outdir,
    outExtension: { ".js": ".mjs" },
    // With the SDK inside, AWS runs the version that was tested.
    bundle: true,
    platform: "node",
    target: "node24",
    format: "esm",
    // An ES module has no `require`. So prefer the packages' ES builds, and supply one for those that have none.
    mainFields: ["module", "main"],
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
    // Names stay, for the stack traces in the log. `keepNames` would do that too, but slows every closure down.
    minifyWhitespace: true,
    minifySyntax: true,
    // The app that uses this construct may have settings of its own.
    tsconfigRaw: {},
    logLevel: "warning",
  });
}

function addConsole(folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(buildConsole())) writeFileSync(join(folder, name), text);
}

export function bundle(scope: Construct, entries: readonly FunctionName[]): Bundles {
  const outdir = resolve(Stage.of(scope)?.outdir ?? "cdk.out", `bundles.${scope.node.addr}`);
  buildBundles(
    outdir,
    entries.map((entry) => ({ in: handlerFile(entry), out: entry })),
  );
  for (const { door, name, carriesConsole } of OPERATIONS) {
    if (carriesConsole && entries.includes(`${door}/${name}`)) addConsole(join(outdir, door, name, CONSOLE_FOLDER));
  }
  return (entry) => Code.fromAsset(join(outdir, entry));
}
