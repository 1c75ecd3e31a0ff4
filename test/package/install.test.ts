import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { launch, processesNaming } from "../support/process.ts";
import { eventually } from "../support/service.ts";

const scratch = mkdtempSync(join(tmpdir(), "rolegate-package-"));
/** Without what `npm run` sets, and without the tests' own DynamoDB Local. */
const CLEAN = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(npm_(?!config_)|npm_config_local_prefix|DYNAMODB_|NODE_OPTIONS)/.test(name))
    .map((name) => [name, undefined]),
);
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env: { ...process.env, ...CLEAN } })).stdout;

async function install(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), "{}");
  await run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await source());
  return folder;
}

const folders = {};
beforeAll(async () => {
  const pack = async () => {
    await run(".", "npm", "pack", "--pack-destination", scratch);
    return join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz")),
    );
  };
  // The git URL gives what is committed.
  const installs = await Promise.all([
    install("tarball", pack),
    install("git", () => `git+${pathToFileURL(resolve("."))}`),
  ]);
  [folders.tarball, folders.git] = installs;
  cpSync("test/package/consumer", folders.tarball, { recursive: true });
  cpSync("examples/engine.mjs", join(folders.tarball, "engine.mjs"));
}, 600_000);
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each(["tarball", "git"])(
  "installed from the %s, it serves the demo, the console and the CLI, and leaves no process",
  async (name) => {
    const cwd = folders[name];
    const service = launch("npx", ["--no", "rolegate", "serve", "--port", "0", "--demo"], CLEAN, cwd);
    try {
      const url = await service.ready;
      expect(await run(cwd, "npx", "--no", "rolegate", "check", "ben", "Refund", "shop=north-1")).toContain(
        "refunds north",
      );
      const page = await (await fetch(`${url}/console`)).text();
      const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], `${url}/console`));
      expect([script.status, (await script.text()).length > 10_000]).toEqual([200, true]);
    } finally {
      await service.interrupt();
    }
    await eventually(() => processesNaming(cwd).length === 0);
  },
);

test.each(["tarball", "git"])("installed from the %s, it brings no tool that only this repository runs", (name) => {
  const installed = readdirSync(join(folders[name], "node_modules"));
  expect(["rolegate", "tsx", "cdk-nag", "typescript"].filter((each) => installed.includes(each))).toEqual(["rolegate"]);
});

test("the construct synthesizes in another app", async () => {
  const cwd = folders.tarball;
  await run(cwd, process.execPath, "app.cjs");
  const templates = readdirSync(join(cwd, "cdk.out")).filter((name) => name.endsWith(".template.json"));
  const text = templates.map((name) => readFileSync(join(cwd, "cdk.out", name), "utf8")).join();
  expect(templates).toHaveLength(3);
  for (const part of ["POST /access/v1/evaluation", "GET /console", "id.example.com", "login.example.com"])
    expect(text).toContain(part);
  expect(text).toMatch(/"RetentionInDays": ?30/);
});

test("the engine runs without loading anything of AWS, which the construct does load", async () => {
  const node = (...args) => run(folders.tarball, process.execPath, "--import", "./without-aws.mjs", ...args);
  expect(await node("engine.mjs")).toBe("true allowed-by-entry operator > renewer\n");
  await expect(node("--input-type=module", "-e", 'await import("rolegate")')).rejects.toThrow(/It loads/);
});

test("both come with their types", async () => {
  const options = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "typed.mts"];
  expect(await run(folders.tarball, resolve("node_modules/.bin/tsc"), ...options)).toBe("");
});
