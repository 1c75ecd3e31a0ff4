import type { Session } from "../../model/session.ts";
import { sessionWrites } from "../../store/sessions.ts";
import type { Change } from "../runner/commit.ts";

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
