import type { JWSHeaderParameters, JWTPayload } from "jose";
import { DirectoryError, quote } from "../model/errors.ts";
import type { TrustedIssuer } from "../model/trusted-issuer.ts";

/** Its message may be shown to the holder: it tells nothing of the directory to somebody without a genuine token. */
export class FederatedTokenError extends DirectoryError {
  constructor(reason: string) {
    super("unauthenticated", `The token ${reason}.`);
  }
}

const ACCESS_OR_ID_TOKEN = /^(application\/)?(at\+)?jwt$/i;

export function isMeantFor({ issuer, audience, audienceClaim }: TrustedIssuer, claims: JWTPayload): boolean {
  if (claims.iss !== issuer) return false;
  if (audienceClaim === "aud") return [claims.aud].flat().includes(audience);
  // Other issuers put `client_id` in tokens that are meant for any API that the client calls.
  return claims.client_id === audience && claims.token_use === "access" && claims.aud === undefined;
}

/** The user's name in a token whose signature has been verified. */
export function claimedName({ userClaim }: TrustedIssuer, { typ }: JWSHeaderParameters, claims: JWTPayload): string {
  // An issuer signs logout notices and security events with the same key, for the same audience.
  if ((typ !== undefined && !ACCESS_OR_ID_TOKEN.test(typ)) || claims.events !== undefined) {
    throw new FederatedTokenError("is neither an access token nor an ID token");
  }
  if (claims.cnf !== undefined) throw new FederatedTokenError("is bound to a key, and only bearer tokens are accepted");
  const name = claims[userClaim];
  if (typeof name !== "string" || name === "") throw new FederatedTokenError(`has no text in ${quote(userClaim)}`);
  // Cognito sends it as text for some users.
  if (userClaim === "email" && claims.email_verified !== true && claims.email_verified !== "true") {
    throw new FederatedTokenError("does not say that its e-mail address is verified");
  }
  return name;
}
