/**
 * U+FFFD in a body is refused as damage by the gateway. But users can store one in their own preferences, and that must
 * not stop a client that suspends them by sending the whole record back.
 */
import { readJson } from "../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";

function damagedTexts(value: unknown): string[] {
  if (typeof value === "string") return value.includes("\uFFFD") ? [value] : [];
  return typeof value === "object" && value !== null ? Object.entries(value).flat().flatMap(damagedTexts) : [];
}

/** Returns a function that gives the JSON body, provided that each text with a U+FFFD is among what is `stored`. */
export function readEchoedJson(request: HttpRequest): (stored: unknown) => unknown {
  const { content, isBase64 } = request.rawBody;
  try {
    const body = readJson(request);
    return () => body;
  } catch (refusal) {
    if (isBase64 || !content.includes("\uFFFD")) throw refusal;
    const body = readJson({
      ...request,
      rawBody: { content: Buffer.from(content).toString("base64"), isBase64: true },
    });
    return (stored) => {
      const known = new Set(damagedTexts(stored));
      if (damagedTexts(body).some((text) => !known.has(text))) throw refusal;
      return body;
    };
  }
}
