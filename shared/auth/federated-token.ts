import { decodeJwt, errors, type JWSHeaderParameters, type JWTPayload, jwtVerify } from "jose";
import type { Identity } from "../model/caller.ts";
import { DirectoryError } from "../model/errors.ts";
import { foldFor, namedSince } from "../model/federated-names.ts";
import { LIMITS } from "../model/limits.ts";
import type { TrustedIssuer } from "../model/trusted-issuer.ts";
import type { User } from "../model/user.ts";
import { findUsersByExternalId } from "../store/external-ids.ts";
import { readIssuers } from "../store/issuers.ts";
import { readOrganizationPath } from "../store/organizations.ts";
import type { Directory, Store } from "../store/store.ts";
import { findUser, findUsersByEmail } from "../store/users.ts";
import { claimedName, FederatedTokenError, isMeantFor } from "./federated-claims.ts";
import { issuerKey } from "./issuer-keys.ts";

/** Public-key algorithms only: with HS256, the published key would serve as the secret. */
const ALGORITHMS = [...["RS", "PS", "ES"].flatMap((kind) => [256, 384, 512].map((n) => kind + n)), "EdDSA", "Ed25519"];
/** How far the issuer's clock may be ahead. It does not stretch `exp`. */
const CLOCK_LEAD_SECONDS = 60;

export interface VerifiedToken {
  identity: Identity;
  /** From then on, the issuer's key has to be looked up again. */
  staleAt: number;
}

/** The same for an unknown organization, issuer or audience as for a wrong signature. */
function untrusted(): FederatedTokenError {
  return new FederatedTokenError(
    "is not from an issuer, or not for an audience, that the organization trusts. Name the user's own in Organization-Id",
  );
}

/** The unverified claims of a JWT whose issuer is a URL, as that of rolegate's own tokens is not. */
export function federatedClaims(token: string): JWTPayload | undefined {
  try {
    const claims = decodeJwt(token);
    return typeof claims.iss === "string" && claims.iss.startsWith("http") ? claims : undefined;
  } catch {
    return undefined;
  }
}

function asRefusal(error: unknown): never {
  if (error instanceof DirectoryError) throw error;
  // jose looks at the claims only after the signature.
  if (error instanceof errors.JWTExpired) throw new FederatedTokenError("has expired, or is more than 24 hours old");
  if (error instanceof errors.JWTClaimValidationFailed) throw new FederatedTokenError(`has no valid ${error.claim}`);
  // A key that is too short or damaged gives other errors than jose's own.
  throw untrusted();
}

async function findNamed(store: Store, { organizationId, userField }: TrustedIssuer, name: string): Promise<User[]> {
  if (userField === "email") return findUsersByEmail(store, organizationId, name, 2);
  if (userField === "externalId") return (await findUsersByExternalId(store, organizationId, name, 1)) ?? [];
  const user = await findUser(store, organizationId, userField === "id" ? { id: name } : { username: name });
  return user ? [user] : [];
}

/** Asks only what `organizationId` trusts, so no other organization has a say in whom the token names. */
export async function verifyFederatedToken(
  directory: Directory,
  organizationId: string,
  token: string,
): Promise<VerifiedToken> {
  const { store, now } = directory;
  const organization = await readOrganizationPath(store, organizationId);
  const issuers = organization ? await readIssuers(store, organization.id) : [];
  const claims = federatedClaims(token) ?? {};
  const trust = issuers.find((each) => isMeantFor(each, claims));
  if (!trust) throw untrusted();

  let staleAt = 0;
  const keyFor = async (header: JWSHeaderParameters) => {
    const found = await issuerKey(directory, trust, header);
    staleAt = found.staleAt;
    return found.key;
  };
  const { payload, protectedHeader } = await jwtVerify(token, keyFor, {
    algorithms: ALGORITHMS,
    currentDate: new Date(now()),
    clockTolerance: CLOCK_LEAD_SECONDS,
    maxTokenAge: LIMITS.sessionMs / 1000,
    requiredClaims: ["exp", "iat"],
  }).catch(asRefusal);
  const { exp = 0, iat = 0 } = payload;
  const name = claimedName(trust, protectedHeader, payload);

  const [user, another] = await findNamed(store, trust, name);
  if (!user || another) throw new FederatedTokenError(`names no user, or several, by ${trust.userField}`);
  // `iat` counts whole seconds.
  if (iat < Math.floor(namedSince(user, trust.userField) / 1000)) {
    throw new FederatedTokenError("was issued before the user had this name. Get a new one");
  }
  const credential = {
    kind: "outside-token",
    id: trust.id,
    revision: trust.revision,
    name: foldFor(trust.userField, name),
    expiresAt: Math.floor(Math.min(exp * 1000, iat * 1000 + LIMITS.sessionMs)),
  } as const;
  const link = { id: user.id, number: user.number };
  return { identity: { organizationId: trust.organizationId, user: link, credential }, staleAt };
}
