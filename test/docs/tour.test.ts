import { execFile } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { cliOf } from "../cli/run.ts";
import { useService } from "../support/service.ts";

const app = useService();
const blocks = (page, kind) =>
  [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${kind}\n(.*?)^\`\`\`$`, "gms"))].map(([, text]) => text);
const bash = async (script) => (await promisify(execFile)("bash", ["-euc", script], { cwd: app.folder })).stdout;

// The pages look for `.rolegate/credentials.json`, and here the data folder is the working folder.
beforeAll(() => symlinkSync(".", join(app.folder, ".rolegate")));

// Both tests use one directory, as does a newcomer who goes on from the README to the tour.
test("the README's demo can be added after its first steps", async () => {
  const [, firstSteps, demo] = blocks("README.md", "sh");
  await bash(firstSteps);
  cpSync("examples", join(app.folder, "examples"), { recursive: true });
  const [, args] = /^npm run -s rolegate -- (.*)\n$/.exec(demo);
  expect(await cliOf(app)(args)).toMatchObject({ code: 0 });
  expect((await app.admin.check("ben", "Refund", { shop: "north-harbour" })).decision).toBe(true);
});

test("the tour's commands print what it shows", async () => {
  expect(await bash(blocks("docs/tour.md", "sh").join(""))).toBe(blocks("docs/tour.md", "text").join(""));
});
