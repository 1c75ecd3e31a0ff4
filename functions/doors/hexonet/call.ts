import { quote } from "../../../shared/model/errors.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import type { Command } from "./commands/command.ts";
import { createRoleUser } from "./commands/create-role-user.ts";
import { deleteRoleUser } from "./commands/delete-role-user.ts";
import { endSession } from "./commands/end-session.ts";
import { queryRoleUserList } from "./commands/query-role-user-list.ts";
import { startSession } from "./commands/start-session.ts";
import { statusRoleUser } from "./commands/status-role-user.ts";
import { updateRoleUser } from "./commands/update-role-user.ts";
import { identify } from "./identify.ts";
import { HEXONET, Refusal } from "./wire/door.ts";
import { readCall } from "./wire/request.ts";
import { respond } from "./wire/response.ts";

const COMMANDS = new Map<string, Command>([
  ["createroleuser", createRoleUser],
  ["updateroleuser", updateRoleUser],
  ["deleteroleuser", deleteRoleUser],
  ["statusroleuser", statusRoleUser],
  ["queryroleuserlist", queryRoleUserList],
  ["startsession", startSession],
  ["endsession", endSession],
]);

export const handler = endpoint(HEXONET, async (exchange) => {
  const { connection, parameters } = readCall(exchange.request);
  const caller = await identify(exchange, connection);
  const name = parameters.get("COMMAND");
  if (!name) throw new Refusal(504, "COMMAND: is required");
  const command = COMMANDS.get(name.toLowerCase());
  if (!command) throw new Refusal(500, quote(name));
  return respond(200, undefined, await command(exchange, caller, parameters));
});
