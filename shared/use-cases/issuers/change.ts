import { firstRevision, nextRevision } from "../../model/draft.ts";
import { invalid, quote } from "../../model/errors.ts";
import {
  ISSUERS_PER_ORGANIZATION,
  type IssuerFields,
  overlap,
  type TrustedIssuer,
} from "../../model/trusted-issuer.ts";
import { type IssuerSet, issuerSetWrite } from "../../store/issuers.ts";
import type { Change } from "../runner/commit.ts";

/** `before` itself, if nothing differs. */
export function buildIssuer(
  before: TrustedIssuer | undefined,
  fields: IssuerFields & Pick<TrustedIssuer, "organizationId" | "id" | "managed">,
  now: number,
): TrustedIssuer {
  return nextRevision(before, { ...(before ?? firstRevision(now)), ...fields }, now);
}

/** One change for each issuer that differs from `stored`. All lie in one item, so only the first has a write. */
export function issuerChanges(
  organizationId: string,
  stored: IssuerSet | undefined,
  issuers: TrustedIssuer[],
): Change[] {
  const old = stored?.issuers ?? [];
  if (issuers.length > ISSUERS_PER_ORGANIZATION) {
    throw invalid("issuer", "limit", `an organization can trust at most ${ISSUERS_PER_ORGANIZATION} issuers`);
  }
  for (const one of issuers.filter((each) => !old.includes(each))) {
    const twin = issuers.find((other) => other !== one && overlap(one, other));
    if (twin) throw invalid("audience", "duplicate", `${quote(twin.id)} already trusts this issuer with this audience`);
  }
  const write = issuerSetWrite(
    organizationId,
    stored,
    issuers.toSorted((one, other) => one.createdAt - other.createdAt),
  );
  return [...new Set([...old, ...issuers].map(({ id }) => id))]
    .map((id) => ({ id, before: old.find((each) => each.id === id), after: issuers.find((each) => each.id === id) }))
    .filter(({ before, after }) => before !== after)
    .map(({ id, before, after }, at) => ({
      organizationId,
      target: { kind: "trusted-issuer", id },
      before,
      after,
      isRevocation: !after,
      writes: at === 0 ? [write] : [],
    }));
}
