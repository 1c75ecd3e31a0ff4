import * as z from "zod";
import { Acl } from "./entry.ts";
import { AllowedIps, Description, Instant, type Revisioned, word } from "./fields.ts";
import type { UserLink } from "./user.ts";

export const ApiKeyFields = z.strictObject({
  description: Description,
  /** A publishable key is stored and returned, and opens nothing. */
  type: word(["secret", "publishable"]),
  /** Null leaves the key all that its owner may do. An empty list leaves it nothing. */
  acl: Acl.nullable(),
  allowedIps: AllowedIps,
  expiresAt: Instant.nullable(),
});
type ApiKeyFields = z.infer<typeof ApiKeyFields>;

export const API_KEY_DEFAULTS: ApiKeyFields = {
  description: "",
  type: "secret",
  acl: null,
  allowedIps: null,
  expiresAt: null,
};

/** `userId` names the owner of a new key; the default is the caller. */
export const ApiKeyDraft = ApiKeyFields.extend({ userId: z.string() }).partial();
export type ApiKeyDraft = z.infer<typeof ApiKeyDraft>;

export interface ApiKey extends ApiKeyFields, Revisioned {
  organizationId: string;
  id: string;
  owner: UserLink;
  /** The random, public first part of the key's text. It finds the hash, and tells this key from a later one with its id. */
  selector: string;
}
