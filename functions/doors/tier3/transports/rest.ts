import { xmlReply } from "../../../formats/xml/write.ts";
import { type Door, endpoint, type Handler } from "../../../runtime/pipeline/endpoint.ts";
import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Answer, answerNode } from "../shapes/answer.ts";
import { readFields, replyFormat } from "../wire/request.ts";
import { failure } from "./codes.ts";
import { type Command, DOOR_NAME, perform } from "./command.ts";

/** Always a 200: clients take any other status for a failure of the transport. */
function respond({ response }: Command, request: HttpRequest, answer: Answer): Reply {
  return replyFormat(request) === "json"
    ? json(200, answer, { "content-type": "application/json; charset=utf-8" })
    : xmlReply(200, answerNode(response, answer));
}

export function restHandler(command: Command): Handler {
  const door: Door = {
    name: DOOR_NAME,
    refuse: (error, request) => respond(command, request, failure(command.response, error)),
  };
  return endpoint(door, async (exchange) => {
    const { answer, cookies } = await perform(door, exchange, command, () => readFields(exchange.request));
    return { ...respond(command, exchange.request, answer), cookies };
  });
}
