import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { APIGatewayRequestAuthorizerEventV2 } from "aws-lambda";
import { findRoutes, routeFor } from "../../functions/gateway/routes.ts";
import { logFault } from "../../functions/runtime/log.ts";
import type { Operation } from "../../functions/runtime/pipeline/operation.ts";
import { json, type Reply } from "../../functions/runtime/pipeline/reply.ts";
import type { HttpEvent } from "../../functions/runtime/pipeline/request.ts";
import { parseTarget, toAuthorizerEvent, toEvent } from "./event.ts";
import { StartupError } from "./startup-error.ts";

/** API Gateway's limit for the request line and headers, and Lambda's for an event. */
const HEADER_BYTES = 10_240;
const BODY_BYTES = 6 * 1024 * 1024;
const DRAIN_MS = 3_000;

/** The functions behind the gateway. */
export interface Backend {
  operations: readonly Operation[];
  authorize(
    event: APIGatewayRequestAuthorizerEventV2,
  ): Promise<{ isAuthorized: boolean; context: Record<string, unknown> }>;
  /** Without an operation, the `$default` route. */
  invoke(operation: Operation | undefined, event: HttpEvent): Promise<Reply>;
}

export interface Gateway {
  url: string;
  /** Lets running requests finish. */
  stop(): Promise<void>;
}

/** Undefined past the limit. The rest is read and dropped, so that the client gets to see the refusal. */
async function readAll(message: IncomingMessage): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= BODY_BYTES) chunks.push(chunk);
  }
  return size <= BODY_BYTES ? Buffer.concat(chunks) : undefined;
}

async function answer(backend: Backend, message: IncomingMessage): Promise<Reply> {
  const body = await readAll(message);
  if (!body) return json(413, { message: "Request Entity Too Large" });
  const target = parseTarget(message.url ?? "/");
  if (!target) return json(400, { message: "Bad Request" });

  const route = routeFor(findRoutes(backend.operations, target.rawPath), message.method ?? "");
  const event = toEvent(message, target, route, body);
  if (route?.operation.authentication === "none") return backend.invoke(route.operation, event as HttpEvent);
  const { isAuthorized, context } = await backend.authorize(toAuthorizerEvent(event));
  if (!isAuthorized) return json(403, { message: "Forbidden" });
  return backend.invoke(route?.operation, {
    ...event,
    requestContext: { ...event.requestContext, authorizer: { lambda: context } },
  });
}

function send(response: ServerResponse, { statusCode, headers, cookies, body = "" }: Reply): void {
  response.statusCode = statusCode;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  if (cookies) response.setHeader("set-cookie", cookies);
  response.end(Buffer.from(body));
}

/** Stands in for API Gateway, on loopback. `backendAt` gets the address once the port is known. */
export async function startGateway(port: number, backendAt: (url: string) => Promise<Backend>): Promise<Gateway> {
  const server = createServer({ maxHeaderSize: HEADER_BYTES, keepAliveTimeout: 60_000 }).listen(port, "127.0.0.1");
  await once(server, "listening").catch((cause: NodeJS.ErrnoException) => {
    throw new StartupError(`Cannot listen on port ${port} (${cause.code}). Choose another with --port.`, { cause });
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const stop = async (): Promise<void> => {
    const impatience = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    await once(server.close(), "close");
    clearTimeout(impatience);
  };

  const backend = backendAt(url);
  server.on("request", async (message: IncomingMessage, response: ServerResponse) => {
    try {
      send(response, await answer(await backend, message));
    } catch (error) {
      if (message.readableAborted) return;
      logFault("gateway", error);
      send(response, json(500, { message: "Internal Server Error" }));
    }
  });
  await backend.catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  return { url, stop };
}
