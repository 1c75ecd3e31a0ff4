import { FIRST_CURSOR } from "../../../shared/store/lists/cursor.ts";
import { exportPage } from "../../../shared/use-cases/exports/page.ts";
import { CSV_HEADER, userCsvLine } from "../../formats/csv/write.ts";
import { fileReply, operation, PAGING, readQuery } from "./door.ts";

export const handler = operation({}, async ({ request, caller }, directory) => {
  const { cursor, limit } = readQuery(request, PAGING);
  const page = await exportPage(directory, caller, { cursor, limit, withHashes: false, writeUser: userCsvLine });
  const header = (cursor ?? FIRST_CURSOR) === FIRST_CURSOR ? CSV_HEADER : "";
  return fileReply(request, "text/csv", "users.csv", { ...page, text: header + page.text });
});
