import { quote } from "../../../shared/model/errors.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { callerOf } from "../../runtime/pipeline/handler.ts";
import { COMMANDS } from "./commands.ts";
import { HEXONET, identify } from "./door.ts";
import { readCall } from "./wire/request.ts";
import { Refusal, respond } from "./wire/response.ts";

export const handler = endpoint(HEXONET, async (exchange) => {
  const { connection, parameters } = readCall(exchange.request);
  const identity = await identify(exchange, connection);
  const name = parameters.get("COMMAND");
  if (!name) throw new Refusal(504, "COMMAND: is required");
  const command = COMMANDS.get(name.toLowerCase());
  if (!command) throw new Refusal(500, quote(name));
  const caller = await callerOf(HEXONET, exchange, identity, command);
  const organizationId = connection.view ?? caller.organizationId;
  return respond(200, undefined, await command.run(parameters, { ...caller, organizationId }, exchange.runtime));
});
