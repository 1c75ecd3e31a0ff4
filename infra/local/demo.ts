import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PACKAGE_ROOT } from "../bundling/package-root.ts";
import type { Service } from "./service.ts";
import { StartupError } from "./startup-error.ts";

const FILE = join(PACKAGE_ROOT, "examples", "demo", "directory.jsonl");

interface Answer {
  id: string;
  status: string;
  detail?: string;
  reason: string | null;
  errors: { line: number; cause: string }[];
}

/** Imports the starter directory as the root administrator, unless there already are other users. Gives a line to print. */
export async function addDemo({ url, credentialsFile }: Service): Promise<string> {
  if (!existsSync(credentialsFile)) throw new StartupError("--demo needs credentials.json. Add --recover.");
  const { apiKey } = JSON.parse(readFileSync(credentialsFile, "utf8")) as { apiKey: string };
  const call = async (path: string, body?: Buffer): Promise<{ answer: Answer; total: number }> => {
    const headers = { authorization: `Bearer ${apiKey}` };
    const response = await fetch(url + path, { method: body ? "POST" : "GET", headers, body });
    const answer = (await response.json()) as Answer;
    if (!response.ok) throw new StartupError(`The demo could not be added: ${answer.detail}`);
    return { answer, total: Number(response.headers.get("pagination-total")) };
  };

  if ((await call("/users?limit=0")).total > 1) return "The directory already has users, so the demo was left out.";
  let { answer: job } = await call("/imports", readFileSync(FILE));
  while (job.status === "running") job = (await sleep(100).then(() => call(`/imports/${job.id}`))).answer;
  const problem = job.reason ?? job.errors[0]?.cause;
  if (problem) throw new StartupError(`The demo could not be added: ${problem}`);
  return `The demo directory is in place. Look at it in the console: ${url}/console`;
}
