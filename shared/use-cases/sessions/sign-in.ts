import { type Login, verifyLogin } from "../../auth/login.ts";
import { type SigningKeySource, signToken } from "../../auth/session-token.ts";
import { verificationKeys } from "../../auth/verification-keys.ts";
import type { Origin } from "../../model/caller.ts";
import { invalid } from "../../model/errors.ts";
import { newId } from "../../model/ids.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Organization } from "../../model/organization.ts";
import type { Session } from "../../model/session.ts";
import type { Directory } from "../../store/store.ts";
import { currentOrganization, runInOwnOrganization } from "../runner/context.ts";
import { type UserView, viewUser } from "../users/get.ts";
import { commitSession, newSession } from "./start.ts";

const DEFAULT_SESSION_MS = 60 * 60_000;

export interface SignedIn {
  token: string;
  session: Session;
  user: UserView;
  organization: Organization;
}

export async function signIn(
  directory: Directory,
  signingKey: SigningKeySource,
  origin: Origin,
  login: Login & { expiresAt?: number },
): Promise<SignedIn> {
  const now = directory.now();
  const { expiresAt = now + DEFAULT_SESSION_MS } = login;
  if (expiresAt <= now || expiresAt > now + LIMITS.sessionMs) {
    throw invalid("expiresAt", "limit", "must lie in the next 24 hours");
  }

  const identity = await verifyLogin(directory, origin, login);
  const [newest] = await verificationKeys(directory);
  const privateKey = await signingKey.read(newest?.kid);

  return runInOwnOrganization(directory, { ...origin, identity }, async (context) => {
    const session = newSession(context, { id: newId("jwt"), expiresAt });
    const [token, user, organization] = await Promise.all([
      signToken(session, privateKey),
      viewUser(context, context.actor.user),
      currentOrganization(context),
    ]);
    await commitSession(context, session);
    return { token, session, user, organization };
  });
}
