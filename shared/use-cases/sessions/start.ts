import { DirectoryError } from "../../model/errors.ts";
import type { Session } from "../../model/session.ts";
import { linkTo } from "../../model/user.ts";
import { sessionWrites } from "../../store/sessions.ts";
import type { Write } from "../../store/table/transaction.ts";
import { asTarget, refuseIfDenied } from "../runner/authorize.ts";
import { type Change, commitAs, toAuditActor, withWrites } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";

/** A session for the caller, who has shown a password or a key. That needs no allow, and a deny prevents it. */
export function newSession(context: Context, terms: Pick<Session, "id" | "expiresAt" | "renewal">): Session {
  const { user, key, session } = context.actor;
  if (session) throw new DirectoryError("forbidden", "A session cannot start another. Send a password or a key.");
  if (context.caller.identity.credential.kind === "outside-token") {
    throw new DirectoryError("forbidden", "An outside token cannot start a session. Send it with every request.");
  }
  refuseIfDenied(context, "PostSignin", asTarget(user));
  return {
    organizationId: user.organizationId,
    user: linkTo(user),
    epoch: user.sessionEpoch,
    createdAt: context.now,
    keyId: key?.id,
    ...terms,
  };
}

export function sessionChange(session: Session, step: "start" | "end"): Change {
  const [before, after] = step === "start" ? [undefined, session] : [session, undefined];
  const { organizationId, id } = session;
  return {
    organizationId,
    target: { kind: "session", id },
    before,
    after,
    isRevocation: !after,
    writes: sessionWrites(before, after),
  };
}

export function commitSession(
  { store, caller, actor, now }: Context,
  session: Session,
  ...more: Write[]
): Promise<void> {
  const change = sessionChange(session, "start");
  const author = { origin: caller, actor: toAuditActor(actor.user, { kind: "session", id: session.id }), now };
  return commitAs(store, author, withWrites(change, ...more));
}
