import { command, send } from "../../support/commands.ts";
import { allow } from "../../support/service.ts";

/** Receipts, and the field versions that put later commands in their order. */
export async function write({ admin, reads, answers, decides }) {
  const commands = [
    command(10, "role.upsert", { name: "cashier", acl: [allow("Refund")] }),
    command(20, "user.upsert", { username: "till", firstName: "Till", roles: ["cashier"] }),
    command(30, "user.upsert", { username: "seasonal" }),
    command(40, "user.delete", { username: "seasonal" }),
  ];
  for (const each of commands) {
    const { status, reason } = await send(admin, each);
    if (status !== "applied") throw new Error(`${each.type} is ${status}: ${reason}`);
    reads(`the receipt of ${each.id} reads back`, `GET /provisioning-events/${each.id}`);
  }

  const post = "POST /provisioning-events";
  answers("a repeated command is known", post, { body: commands[2] }, 202, { status: "applied" });
  for (const late of [
    command(15, "role.unassign", { username: "till", role: "cashier" }),
    command(35, "user.upsert", { username: "seasonal" }),
  ]) {
    answers(`an overtaken ${late.type} is accepted`, post, { body: late }, 202);
    const receipt = `GET /provisioning-events/${late.id}`;
    answers("and skipped", receipt, { repeatWhile: '"status":"pending"' }, 200, { status: "skipped" });
  }
  decides("till", "Refund", {}, "allowed-by-entry");
  decides("seasonal", "Refund", {}, "unknown-subject");
}
