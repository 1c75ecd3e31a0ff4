import { setTimeout as sleep } from "node:timers/promises";
import type { Problem } from "../../api-types/index.ts";
import { CliError } from "../io/errors.ts";
import type { Connection } from "./connection.ts";

export type Query = Record<string, string | undefined>;

interface Request {
  query?: Query;
  /** Bytes are sent as they are, and anything else as JSON. */
  body?: unknown;
  headers?: Record<string, string>;
}

export interface Reply<Body> {
  body: Body;
  text: string;
  etag: string;
  nextCursor: string | undefined;
}

const TIMEOUT_MS = 60_000;
const THROTTLED_TRIES = 3;

const HINTS: Record<number, string> = {
  400: "Correct the arguments and try again.",
  401: "The key is unknown, expired or revoked. Check ROLEGATE_API_KEY or the credentials file.",
  403: "Use a key whose owner holds that permission, or ask an administrator for it.",
  404: "Check the name, the URL and --organization.",
  412: "Somebody else changed it meanwhile. Look at it, and run the command again.",
  422: "Correct that and try again. The request stored nothing.",
  429: "Wait a minute and try again.",
  503: "Try again in a moment.",
};

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function refusal({ status }: Response, text: string): CliError {
  const { detail, invalidFields }: Partial<Problem> = Object(parse(text));
  if (typeof detail !== "string") {
    return new CliError(`The server answered with HTTP ${status}.`, { status, hint: HINTS[status] ?? HINTS[404] });
  }
  const fields = Array.isArray(invalidFields) ? invalidFields : [];
  const details = fields.map(({ field, message }) => `${field}: ${message}`).filter((line) => !detail.includes(line));
  return new CliError(detail, { status, details, hint: HINTS[status] });
}

/** The public HTTP API. It follows no redirect and no link, so the key goes to one URL only. */
export class Api {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async #fetch(method: string, path: string, { query = {}, body, headers }: Request): Promise<[Response, string]> {
    const { url, key } = this.#connection;
    const search = new URLSearchParams(Object.entries(query).filter((each): each is [string, string] => !!each[1]));
    const isBytes = ArrayBuffer.isView(body);
    try {
      const response = await fetch(`${url}${path}${search.size > 0 ? `?${search}` : ""}`, {
        method,
        redirect: "manual",
        signal: AbortSignal.timeout(TIMEOUT_MS),
        headers: {
          authorization: `Bearer ${key}`,
          ...(body !== undefined && { "content-type": isBytes ? "application/octet-stream" : "application/json" }),
          ...headers,
        },
        body: isBytes ? (body as Uint8Array<ArrayBuffer>) : JSON.stringify(body),
      });
      // `text()` would drop an export's byte-order mark.
      return [response, Buffer.from(await response.arrayBuffer()).toString()];
    } catch (error) {
      const { cause, message } = error as Error & { cause?: NodeJS.ErrnoException };
      throw new CliError(`No answer from ${url} (${cause?.code ?? cause?.message ?? message}).`, {
        hint: "Check the URL, or start a local service with `rolegate serve`.",
      });
    }
  }

  async send<Body>(method: string, path: string, request: Request = {}): Promise<Reply<Body>> {
    for (let attempt = 1; ; attempt++) {
      const [response, text] = await this.#fetch(method, path, request);
      const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
      if (response.ok) {
        return {
          body: parse(text) as Body,
          text,
          etag: header("etag") ?? "",
          nextCursor: header("pagination-next-cursor"),
        };
      }
      const seconds = Number(header("retry-after"));
      if (response.status !== 429 || attempt === THROTTLED_TRIES || !(seconds <= 60)) throw refusal(response, text);
      await sleep(seconds * 1000);
    }
  }

  async *pages<Body>(path: string, query: Query): AsyncGenerator<Reply<Body>> {
    let { cursor, limit } = query;
    for (;;) {
      try {
        const page = await this.send<Body>("GET", path, { query: { ...query, cursor, limit } });
        yield page;
        cursor = page.nextCursor;
        if (cursor === undefined) return;
      } catch (error) {
        // A page of large records can be more than one reply may carry.
        if (!(error instanceof CliError && error.status === 413 && Number(limit) > 1)) throw error;
        limit = String(Math.ceil(Number(limit) / 4));
      }
    }
  }

  async list<Item>(path: string, query: Query = {}, most = Number.POSITIVE_INFINITY): Promise<Item[]> {
    const items: Item[] = [];
    const limit = String(Math.min(most, 1000));
    for await (const { body } of this.pages<Item[]>(path, { cursor: "start", limit, ...query })) {
      items.push(...body);
      if (items.length >= most) break;
    }
    return items.slice(0, most);
  }
}
