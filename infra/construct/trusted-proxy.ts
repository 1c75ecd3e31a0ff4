import * as z from "zod";
import type { TrustedProxy } from "../../functions/runtime/runtime.ts";

export const TrustedProxyProps = z.strictObject({
  /** Where clients reach the proxy. Links in replies use it. */
  url: z
    .string()
    .regex(/^https:\/\/[\w.-]+(:\d+)?\/?$/, "must be https:// and a host name")
    .transform((url) => url.replace(/\/$/, "")),
  /** Of the secret in the header `Rolegate-Proxy-Secret`, so that the template holds none. Name two while you change it. */
  secretSha256: z
    .array(
      z
        .string()
        .toLowerCase()
        .regex(/^[\da-f]{64}$/, "must be 64 hex digits"),
    )
    .min(1)
    .max(4),
  /** Also answers requests that go round the proxy, by their own address. Default: refuse them. */
  allowDirect: z.boolean().default(false),
});
export type TrustedProxyProps = z.input<typeof TrustedProxyProps>;

/** The public URL, and the value of the functions' variable `TRUSTED_PROXY`. */
export function readTrustedProxy(props: TrustedProxyProps): { url: string; variable: string } {
  const { data, error } = TrustedProxyProps.safeParse(props);
  if (!data) throw new Error(`trustedProxy: ${z.prettifyError(error)}`);
  const proxy: TrustedProxy = { secretHashes: data.secretSha256, allowsDirect: data.allowDirect };
  return { url: data.url, variable: JSON.stringify(proxy) };
}
