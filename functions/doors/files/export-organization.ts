import { exportPage } from "../../../shared/use-cases/exports/page.ts";
import { roleLine, userLine } from "../../formats/json-lines/write.ts";
import { fileReply, operation, PAGING, readQuery, Switch } from "./door.ts";

export const handler = operation({}, async ({ request, caller }, directory) => {
  const { cursor, limit, passwordHashes = false } = readQuery(request, { ...PAGING, passwordHashes: Switch });
  const writers = { writeRole: roleLine, writeUser: userLine };
  const page = await exportPage(directory, caller, { cursor, limit, withHashes: passwordHashes, ...writers });
  return fileReply(request, "application/jsonl", "organization.jsonl", page);
});
