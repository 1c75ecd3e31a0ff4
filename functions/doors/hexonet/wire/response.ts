import { DirectoryError } from "../../../../shared/model/errors.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";

const TEXTS = {
  200: "Command completed successfully",
  420: "Command failed due to server error. Server closing connection",
  421: "Command failed due to server error. Client should try again",
  423: "Command failed due to server error. Client should try again (Could not get session)",
  425: "Service temporarily locked; usage exceeded",
  500: "Invalid command name",
  503: "Invalid attribute name",
  504: "Missing required attribute",
  505: "Invalid attribute value syntax",
  507: "Invalid command format",
  530: "Authentication failed",
  531: "Authorization failed",
  540: "Attribute value is not unique",
  541: "Invalid attribute value",
  545: "Object not found",
  549: "Command failed",
} as const;

export type Code = keyof typeof TEXTS;

/** Columns by name. Row n is the nth value of each. */
export type Properties = Record<string, readonly (string | number)[]>;

/** The protocol has no escapes, so whatever some client takes for the end of a line becomes a space. */
export function onOneLine(text: string): string {
  return text.replace(/[^\P{Cc}\t]|[\p{Zl}\p{Zp}]/gu, " ");
}

function toLine(text: string): string {
  const line = onOneLine(text);
  // The Node client takes a line that ends so for a reply without a description. It trims the space.
  return `${line}${/description\s*=$/i.test(line) ? " " : ""}\r\n`;
}

/** Always HTTP 200: the SDKs drop the body of any other status. */
export function respond(code: Code, detail?: string, properties: Properties = {}): Reply {
  // acme.sh searches the whole reply for `CODE=200`, and a detail may quote the caller.
  const description = detail ? `${TEXTS[code]}; ${detail.replace(/(code)=/gi, "$1 =")}` : TEXTS[code];
  const cells = Object.entries(properties).flatMap(([name, values]) =>
    values.map((value, index) => `PROPERTY[${name}][${index}]=${value}`),
  );
  const lines = ["[RESPONSE]", `CODE=${code}`, `DESCRIPTION=${description}`, ...cells, "EOF"];
  return {
    statusCode: 200,
    headers: { "content-type": "text/plain; charset=utf-8" },
    body: lines.map(toLine).join(""),
  };
}

/** A refusal whose code only this door can tell. */
export class Refusal extends DirectoryError {
  readonly replyCode: Code;

  constructor(replyCode: Code, detail = "", options?: ErrorOptions) {
    // The pipeline logs what is unavailable.
    super(replyCode < 500 ? "unavailable" : "invalid", detail, options);
    this.replyCode = replyCode;
  }
}
