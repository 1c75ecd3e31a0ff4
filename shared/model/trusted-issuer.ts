import * as z from "zod";
import { Id, line, listOf, name, type Revisioned, word } from "./fields.ts";
import { urlProblem } from "./issuer-url.ts";

/** All of an organization's are one item, which every request with a federated token reads. */
export const ISSUERS_PER_ORGANIZATION = 20;

const USER_FIELDS = ["username", "email", "id", "externalId"] as const;
const UserField = z
  .string()
  .transform((text) => USER_FIELDS.find((field) => field.toLowerCase() === text.toLowerCase()) ?? text)
  .pipe(z.enum(USER_FIELDS));
export type UserField = z.infer<typeof UserField>;

function url(allowsLoopback: boolean): z.ZodString {
  return z
    .string()
    .max(512, { abort: true })
    .superRefine((text, context) => {
      const message = urlProblem(text, allowsLoopback);
      if (message) context.addIssue({ code: "custom", message });
    });
}

/** All fields of a trusted issuer: what is left out gets its default. */
export function issuerFields(allowsLoopback = false) {
  return z.strictObject({
    /** A token's `iss`, to the letter. Being a URL, it can never be that of rolegate's own tokens. */
    issuer: url(allowsLoopback).refine((text) => !text.includes("?"), "must not have a query"),
    audience: name(255),
    /** Cognito's access tokens have no `aud`. */
    audienceClaim: word(["aud", "client_id"]).default("aud"),
    userClaim: name(255).default("sub"),
    userField: UserField.default("username"),
    /** Null finds the keys by discovery. */
    jwksUri: url(allowsLoopback).nullable().default(null),
    description: line(255).default(""),
  });
}
export type IssuerFields = z.output<ReturnType<typeof issuerFields>>;
export type IssuerDraft = z.input<ReturnType<typeof issuerFields>>;

export interface TrustedIssuer extends IssuerFields, Revisioned {
  organizationId: string;
  id: string;
  /** It comes from the setting `trustedIssuers`. */
  managed: boolean;
}

/** Whether the two would take the same tokens. */
export function overlap(one: IssuerFields, other: IssuerFields): boolean {
  return one.issuer === other.issuer && one.audience === other.audience && one.audienceClaim === other.audienceClaim;
}

/** The setting `trustedIssuers`. */
export const ConfiguredIssuers = listOf(issuerFields().extend({ id: Id }), ISSUERS_PER_ORGANIZATION).refine(
  (list) => list.every((one, at) => list.findIndex((other) => one.id === other.id || overlap(one, other)) === at),
  "must not have an id, or an issuer with its audience, twice",
);
export type ConfiguredIssuer = IssuerDraft & { id: string };
