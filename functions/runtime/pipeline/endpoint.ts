import middy, { type MiddlewareObj } from "@middy/core";
import type { Context } from "aws-lambda";
import type { Caller, Identity, Origin } from "../../../shared/model/caller.ts";
import { logRequest, type Notes, recordFailure } from "../log.ts";
import { type Invocation, inTime, type Runtime, runtimeOf } from "../runtime.ts";
import { fitsInLambdaReply, type Reply, replyTooLarge } from "./reply.ts";
import { type HttpEvent, type HttpRequest, organizationNamedBy, toHttpRequest } from "./request.ts";
import { addressBehind } from "./trusted-proxy.ts";

export type Handler = (event: HttpEvent, context: Invocation) => Promise<Reply>;

/** What the pipeline needs to know of a door. */
export interface Door {
  /** For the audit. */
  name: string;
  /** Anything that is not a `DirectoryError` is a fault, whose text must not be shown. */
  refuse(error: unknown, request: HttpRequest): Reply;
}

/** One request on its way through the pipeline. */
export interface Exchange {
  request: HttpRequest;
  runtime: Runtime;
  /** What the authorizer passed on, for `requireIdentity`. */
  verdict: unknown;
  /** For the log and the metrics. */
  notes: Notes;
  /** Added to the reply, whether that is a result or a refusal. */
  headers: Record<string, string>;
}

export function originOf(door: Door, { address, requestId }: HttpRequest): Origin {
  return { door: door.name, address, requestId, unmetered: true };
}

/** For a request that only reads, or starts or ends a session. Any other takes its caller from `callerOf`. */
export function unmeteredCaller(door: Door, request: HttpRequest, identity: Identity): Caller {
  return { ...originOf(door, request), identity, organizationId: organizationNamedBy(request) };
}

/** For the log and the metrics. A door that catches an error and answers it itself must call this. */
export function noteFailure({ request, notes }: Exchange, error: unknown): void {
  recordFailure(request.requestId, notes, error);
}

type PipelineContext = Context & Invocation & { exchange: Exchange };
type Middleware = MiddlewareObj<HttpEvent, Reply, Error, PipelineContext>;

const openExchange: Middleware = {
  before: ({ event, context }) => {
    const runtime = runtimeOf(context);
    context.exchange = {
      request: toHttpRequest(event, runtime),
      runtime,
      verdict: event.requestContext.authorizer?.lambda?.verdict,
      notes: { startedAt: performance.now() },
      headers: {},
    };
  },
};

const seeThroughProxy: Middleware = {
  before: ({ context: { exchange } }) => {
    const { trustedProxy } = exchange.runtime;
    if (trustedProxy) exchange.request.address = addressBehind(trustedProxy, exchange.request);
  },
};

function addHeaders(): Middleware {
  const add: Middleware["after"] = ({ response, context }) => {
    if (!response) return;
    const { request, headers } = context.exchange;
    const given = request.headers["x-request-id"];
    response.headers = {
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "x-request-id": given !== undefined && /^[ -~]+$/.test(given) ? given : request.requestId,
      ...headers,
      ...response.headers,
    };
  };
  return { after: add, onError: add };
}

function refuseAs(door: Door): Middleware {
  return {
    onError: (invocation) => {
      const { error, context } = invocation;
      noteFailure(context.exchange, error);
      invocation.response = door.refuse(error, context.exchange.request);
    },
  };
}

function log(door: Door): Middleware {
  const write: Middleware["after"] = ({ event, response, context }) => {
    const { request, runtime, notes } = context.exchange;
    logRequest(
      runtime,
      { door: door.name, route: event.routeKey, requestId: request.requestId, status: response?.statusCode },
      notes,
    );
  };
  return { after: write, onError: write };
}

const limitReply: Middleware = {
  after: ({ response }) => {
    if (response && !fitsInLambdaReply(response)) throw replyTooLarge();
  },
};

/** Builds every handler: whatever `work` throws is answered in the door's own format. */
export function endpoint(door: Door, work: (exchange: Exchange) => Promise<Reply>): Handler {
  const handler = middy<HttpEvent, Reply, Error, PipelineContext>({ timeoutEarlyInMillis: 0 })
    .use([openExchange, log(door), addHeaders(), refuseAs(door), seeThroughProxy, limitReply])
    .handler((_event, { exchange }) => work(exchange));
  return (event, context) => inTime(context, () => handler(event, context as PipelineContext));
}
