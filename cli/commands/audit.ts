import type { AuditEvent } from "../../api-types/index.ts";
import type { Query } from "../api/client.ts";
import { examples, type Register, wholeNumber } from "./command.ts";

function toRow({ time, type, actor, door, target, before, after }: AuditEvent): unknown[] {
  const state = after ?? before;
  return [time, type, state?.username ?? state?.name ?? target.id, actor?.username ?? "(operator)", door];
}

export const audit: Register = (program, connect) => {
  program
    .command("audit")
    .description("list changes, newest first")
    .option("--actor <user>", "who made the change")
    .option("--target <id>", "what was changed: an id or a username")
    .option("--type <type>", "such as user.deleted")
    .option("--from <time>", "such as 2027-01-31T12:00:00Z")
    .option("--to <time>")
    .option("--limit <n>", "at most this many", wholeNumber, 100)
    .option("--all", "no limit")
    .addHelpText("after", examples("audit --target ada", "audit --type role.updated --all --json"))
    .action(async ({ limit, all, ...selection }: { limit: number; all?: boolean }) => {
      const { api, out } = await connect();
      const found = await api.list<AuditEvent>("/audit-events", selection as Query, all ? undefined : limit + 1);
      const events = all ? found : found.slice(0, limit);
      const titles = ["TIME", "TYPE", "TARGET", "ACTOR", "DOOR"];
      out.result(events, () => out.list(titles, events.map(toRow), "No changes were found."));
      if (found.length > events.length && !out.isJson) out.note("There are more. Raise --limit, or use --all.");
    });
};
