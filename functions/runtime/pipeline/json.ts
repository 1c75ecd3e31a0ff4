import { InvalidError } from "../../../shared/model/errors.ts";
import { malformed, readText } from "./body.ts";
import type { HttpRequest } from "./request.ts";

const MAX_DEPTH = 32;
const LONE_SURROGATE = /\p{Cs}/u;

/** Refuses what JSON can carry and later code would drop, change or choke on. */
function inspect(value: unknown, path: string[]): void {
  const refuse = (message: string): never => {
    const field = path.map((step) => step.slice(0, 80)).join(".") || "body";
    throw new InvalidError([{ field, rule: "format", message }], "malformed");
  };
  if (typeof value === "string" && LONE_SURROGATE.test(value)) refuse("holds half of a surrogate pair");
  if (typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER))
    refuse("is too large to be read exactly: send it as text");
  if (typeof value !== "object" || value === null) return;
  if (path.length >= MAX_DEPTH) refuse(`is nested more than ${MAX_DEPTH} levels deep`);
  for (const [key, member] of Object.entries(value)) {
    if (key === "__proto__") refuse("must not have the key __proto__");
    path.push(key);
    inspect(member, path);
    path.pop();
  }
}

export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a password.
    const position = /position (\d+)/.exec(String(error))?.[1];
    const where =
      position === undefined
        ? ". Look for a cut-off end, a comment, a final comma, or text without double quotes"
        : ` at character ${position}`;
    throw malformed(
      text.trim() === "" ? "The body is empty. Send a JSON object." : `The body is not valid JSON${where}.`,
    );
  }
  inspect(value, []);
  return value;
}

/** Whatever Content-Type says: `curl -d` labels JSON as a form. */
export function readJson(request: HttpRequest): unknown {
  return parseJson(readText(request));
}
