import { parseAddress } from "../../../../shared/model/address.ts";
import { invalid } from "../../../../shared/model/errors.ts";
import { charsetOf, malformed, parseForm, readText } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

/** Each would narrow the token in a way that nothing here enforces. */
const UNSUPPORTED = ["customerid", "supplierid", "scope"];

export interface TokenForm {
  optional(name: string): string | undefined;
  required(name: string): string;
}

/** As OAuth says, an empty field counts as left out, an unknown one is ignored, and none may come twice. */
export function readTokenForm(request: HttpRequest): TokenForm {
  const text = readText(request).trim();
  if (/^[{<]/.test(text)) throw malformed("Send the fields as a form (application/x-www-form-urlencoded).");
  const pairs = parseForm(text, charsetOf(request)).filter(([, value]) => value !== "");

  function optional(name: string): string | undefined {
    const [first, second] = pairs.filter(([key]) => key.trim().toLowerCase() === name).map(([, value]) => value);
    if (second !== undefined) throw invalid(name, "duplicate", "is given twice");
    return name === "password" ? first : first?.trim() || undefined;
  }

  function required(name: string): string {
    const value = optional(name);
    if (value === undefined) throw invalid(name, "missing", "is required, in the body");
    return value;
  }

  const unsupported = UNSUPPORTED.find(optional);
  if (unsupported) throw invalid(unsupported, "fixed", "is not supported. To narrow a token, give its key an ACL");
  // Only checked for its form. Anybody can claim an address, so address lists see the TCP peer alone.
  const claimed = optional("endclientip");
  if (claimed !== undefined && parseAddress(claimed) === undefined) {
    throw invalid("endclientip", "format", "must be an IP address");
  }
  return { optional, required };
}
