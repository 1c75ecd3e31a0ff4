import type { JSONWebKeySet } from "jose";
import { quote } from "../model/errors.ts";
import { urlProblem } from "../model/issuer-url.ts";
import type { TrustedIssuer } from "../model/trusted-issuer.ts";

/** For discovery and the keys together. The authorizer has 10 seconds. */
const TIMEOUT_MS = 4_000;
const DOCUMENT_BYTES = 256 * 1024;

export type KeySource = Pick<TrustedIssuer, "issuer" | "jwksUri">;

async function fetchJson(url: string, isLocal: boolean | undefined, signal: AbortSignal): Promise<unknown> {
  const problem = urlProblem(url, isLocal);
  if (problem) throw new Error(`${quote(url)} ${problem}.`);
  const { status, body } = await fetch(url, { signal, redirect: "manual", headers: { accept: "application/json" } });
  if (status !== 200 || !body) {
    await body?.cancel();
    throw new Error(`${quote(url)} answered ${status}.`);
  }
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > DOCUMENT_BYTES) throw new Error(`${quote(url)} sent more than ${DOCUMENT_BYTES} bytes.`);
    chunks.push(chunk);
  }
  return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
}

/** Only what an administrator has named, or the issuer's own discovery document, is fetched: never a URL in a token. */
export async function fetchKeys({ issuer, jwksUri }: KeySource, isLocal: boolean | undefined): Promise<JSONWebKeySet> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const discover = async (): Promise<string> => {
    const url = `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
    const found: Record<string, unknown> = Object(await fetchJson(url, isLocal, signal));
    if (found.issuer !== issuer) throw new Error(`Discovery names another issuer, ${quote(String(found.issuer))}.`);
    return String(found.jwks_uri);
  };
  return (await fetchJson(jwksUri ?? (await discover()), isLocal, signal)) as JSONWebKeySet;
}
