import { readFileSync } from "node:fs";
import { eventually, ok } from "../../../support/service.ts";

export const BYTES = { "content-type": "application/octet-stream" };
export const example = (name) => readFileSync(`examples/files/${name}`);
export const jsonLines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");
export const countsOf = ({ created, updated, unchanged, failed }) => ({ created, updated, unchanged, failed });
export const counts = (some) => ({ created: 0, updated: 0, unchanged: 0, failed: 0, ...some });

export function ended(client, { id }) {
  return eventually(async () => {
    const job = ok(await client.get(`/imports/${id}`));
    return job.status !== "running" && job;
  });
}

export async function imported(client, file, query = "", headers = BYTES) {
  return ended(client, ok(await client.post(`/imports${query}`, file, headers)));
}

export async function userNamed(client, username) {
  return ok(await client.get("/users?limit=1000")).find((user) => user.username === username);
}

/** The directory and its audit, without the jobs. */
export async function directoryItems(app) {
  return (await app.items()).filter(({ pk }) => !/^IMPORT(ERRORS)?#/.test(pk));
}
