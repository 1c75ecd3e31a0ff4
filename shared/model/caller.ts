import type { UserLink } from "./user.ts";

interface KeyLink {
  id: string;
  selector: string;
}

export type Credential =
  | ({ kind: "api-key" } & KeyLink)
  /** One that was opened with a key can do no more than that key, and ends with it. A JWT ends with its signing key, `kid`. */
  | { kind: "session"; id: string; key?: KeyLink; kid?: string }
  /** From a trusted issuer. `id` and `revision` are the trust's, and `name` is what the token calls the user. */
  | { kind: "outside-token"; id: string; revision: string; name: string; expiresAt: number }
  /** Sent with the request itself. `id` is the user's, and `epoch` the user's `sessionEpoch` when it was checked. */
  | { kind: "password"; id: string; epoch: number }
  /** None: the operator has configured this user for what arrives through AWS. */
  | { kind: "configured"; id: string };

export function keyBehind(credential: Credential): KeyLink | undefined {
  if (credential.kind === "api-key") return { id: credential.id, selector: credential.selector };
  return credential.kind === "session" ? credential.key : undefined;
}

/** Whose credential a request carried. It holds no rights: every use case reads those afresh. */
export interface Identity {
  organizationId: string;
  user: UserLink;
  credential: Credential;
}

/** How a request arrived. */
export interface Origin {
  door: string;
  address?: string;
  requestId?: string;
  /** The request has not been counted against the limit on writes. It may read, and start or end a session. */
  unmetered?: true;
}

export interface Caller extends Origin {
  identity: Identity;
  /** The organization to act in; the caller's own when left out. */
  organizationId?: string;
  /** A door's own parameters, for entries that are scoped by them. They never replace those of the use case. */
  parameters?: Readonly<Record<string, string | readonly string[]>>;
  /** This request is past the limit on writes, and may only revoke. Not to be stored with work that runs later. */
  overLimit?: { limit: number; resetsAt: number };
}
