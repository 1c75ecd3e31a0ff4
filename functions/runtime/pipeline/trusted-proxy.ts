/** Behind CloudFront the TCP peer is the proxy. Its word on the caller's address counts only beside its secret. */
import { hashOf } from "../../../shared/auth/key-text.ts";
import { parseAddress } from "../../../shared/model/address.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import type { TrustedProxy } from "../runtime.ts";
import type { HttpRequest } from "./request.ts";

/** The caller's address. Throws for a request that has gone round the proxy, unless that is allowed. */
export function addressBehind({ secretHashes, allowsDirect }: TrustedProxy, { headers, address }: HttpRequest): string {
  const secret = headers["rolegate-proxy-secret"];
  // Hashes are compared, so the time that it takes tells nothing of the secret.
  if (!secret || !secretHashes.includes(hashOf(secret))) {
    if (allowsDirect) return address;
    throw new DirectoryError("forbidden", "This installation answers only through its proxy. Use its public URL.");
  }
  // The port follows the last colon, and an IPv6 address may have no brackets. A repeated header fits no pattern.
  const [, viewer = ""] = /^\[?([\da-f.:]+)\]?:\d{1,5}$/i.exec(headers["cloudfront-viewer-address"] ?? "") ?? [];
  if (parseAddress(viewer) !== undefined) return viewer;
  throw new DirectoryError(
    "forbidden",
    "The proxy has sent no valid CloudFront-Viewer-Address. Check its origin request policy.",
  );
}
