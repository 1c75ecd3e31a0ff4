import { errors, type JWK, jwtVerify, SignJWT } from "jose";
import type { Identity } from "../model/caller.ts";
import type { Session } from "../model/session.ts";
import type { Directory } from "../store/store.ts";
import { badCredential } from "./principal.ts";
import { publicKeyNamed } from "./verification-keys.ts";

const ISSUER = "rolegate";
export const ALGORITHM = "ES256";

/** Where the private key is kept: Secrets Manager, or a file in a local run. */
export interface SigningKeySource {
  /** `newestKid` is the key that was published last. A source that holds another should look again. */
  read(newestKid: string | undefined): Promise<JWK>;
}

/** A token names a session and grants nothing by itself. */
export function signToken(session: Session, privateKey: JWK): Promise<string> {
  return new SignJWT({ org: session.organizationId, unr: session.user.number })
    .setProtectedHeader({ alg: ALGORITHM, typ: "JWT", kid: privateKey.kid })
    .setIssuer(ISSUER)
    .setSubject(session.user.id)
    .setJti(session.id)
    .setIssuedAt(Math.floor(session.createdAt / 1000))
    .setExpirationTime(Math.ceil(session.expiresAt / 1000))
    .sign(privateKey);
}

export async function verifyToken(directory: Directory, token: string): Promise<Identity> {
  const keyFor = async ({ kid }: { kid?: string }): Promise<JWK> => {
    const key = typeof kid === "string" ? await publicKeyNamed(directory, kid) : undefined;
    if (!key) throw badCredential();
    return key;
  };
  const options = {
    algorithms: [ALGORITHM],
    issuer: ISSUER,
    currentDate: new Date(directory.now()),
    requiredClaims: ["exp"],
  };
  const { payload, protectedHeader } = await jwtVerify(token, keyFor, options).catch((error: unknown) => {
    throw error instanceof errors.JOSEError ? badCredential() : error;
  });
  const { sub, jti, org, unr } = payload;
  if (typeof sub !== "string" || typeof jti !== "string" || typeof org !== "string" || typeof unr !== "number")
    throw badCredential();
  return {
    organizationId: org,
    user: { id: sub, number: unr },
    credential: { kind: "session", id: jti, kid: protectedHeader.kid },
  };
}
