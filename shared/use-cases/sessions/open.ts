import { newOpaqueToken } from "../../auth/key-text.ts";
import { type Caller, type Identity, keyBehind } from "../../model/caller.ts";
import { newId } from "../../model/ids.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Session } from "../../model/session.ts";
import { readSession, sessionTokenWrite, storeRenewal } from "../../store/sessions.ts";
import type { Directory } from "../../store/store.ts";
import { runInOwnOrganization } from "../runner/context.ts";
import { commitSession, newSession } from "./start.ts";

interface SessionTerms {
  lifetimeMs: number;
  /** It also ends after this long without a `renewSession`. */
  idleMs?: number;
}

/** Starts a session with an opaque token, for which a function needs no signing key. */
export function openSession(
  directory: Directory,
  caller: Caller,
  { lifetimeMs, idleMs }: SessionTerms,
): Promise<{ token: string; session: Session }> {
  return runInOwnOrganization(directory, caller, async (context) => {
    const endsAt = context.now + Math.min(lifetimeMs, LIMITS.sessionMs);
    const session = newSession(context, {
      id: newId("ses"),
      expiresAt: idleMs === undefined ? endsAt : Math.min(context.now + idleMs, endsAt),
      renewal: idleMs === undefined ? undefined : { idleMs, endsAt },
    });
    const key = keyBehind(caller.identity.credential);
    const identity: Identity = { ...caller.identity, credential: { kind: "session", id: session.id, key } };
    const { text, hash } = newOpaqueToken();
    await commitSession(context, session, sessionTokenWrite(hash, identity, session));
    return { token: text, session };
  });
}

/** Starts the idle time of the caller's session anew, if it has one. It needs the table right "update". */
export async function renewSession({ store, now }: Directory, { credential }: Identity): Promise<void> {
  const session = credential.kind === "session" ? await readSession(store, credential.id) : undefined;
  if (!session?.renewal || session.expiresAt <= now()) return;
  const expiresAt = Math.min(now() + session.renewal.idleMs, session.renewal.endsAt);
  // At most one write a second.
  if (expiresAt >= session.expiresAt + 1_000) await storeRenewal(store, { ...session, expiresAt });
}

/**
 * Lets a key or a session in, and starts a session's idle time anew. From an address that is not admitted it throws
 * "forbidden" and renews nothing, so a token that has leaked cannot be kept alive from outside.
 */
export function resume(directory: Directory, caller: Caller): Promise<void> {
  return runInOwnOrganization(directory, caller, () => renewSession(directory, caller.identity));
}
