import { DirectoryError } from "../../../shared/model/errors.ts";

const REPLY_BYTES = 6_000_000;

export interface Reply {
  statusCode: number;
  /** By lower-case name. */
  headers: Record<string, string>;
  cookies?: string[];
  body?: string;
}

export function json(statusCode: number, body: unknown, headers: Record<string, string> = {}): Reply {
  return { statusCode, headers: { "content-type": "application/json", ...headers }, body: JSON.stringify(body) };
}

export function replyTooLarge(): DirectoryError {
  return new DirectoryError("too-large", "The reply would be larger than 6 MB. Ask for fewer records at a time.");
}

/** Gives up as soon as the list cannot be sent, rather than fill the memory with it first. */
export function jsonList<Item>(items: Item[], present: (item: Item) => unknown, headers: Reply["headers"]): Reply {
  let length = 0;
  const texts = items.map((item) => {
    const text = JSON.stringify(present(item));
    length += text.length;
    if (length > REPLY_BYTES) throw replyTooLarge();
    return text;
  });
  return { ...json(200, [], headers), body: `[${texts.join(",")}]` };
}

export function noContent(): Reply {
  return { statusCode: 204, headers: {} };
}

/** Lambda returns at most 6 MB, counted after the body has been quoted into its own JSON. */
export function fitsInLambdaReply({ body = "" }: Reply): boolean {
  return body.length < 500_000 || Buffer.byteLength(JSON.stringify(body)) < REPLY_BYTES;
}
