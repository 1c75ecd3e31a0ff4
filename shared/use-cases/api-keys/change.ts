import { guardApiKey } from "../../guard/api-key.ts";
import { isKeyRevocation } from "../../guard/revocation.ts";
import type { ApiKey } from "../../model/api-key.ts";
import type { User } from "../../model/user.ts";
import type { Write } from "../../store/table/transaction.ts";
import { asTarget, parametersOf } from "../runner/authorize.ts";
import type { Change } from "../runner/commit.ts";
import { type Context, isCaller, subjectOf } from "../runner/context.ts";

/** The selector is part of the key's text, and so stays out of the audit. */
function forAudit(key: ApiKey | undefined): object | undefined {
  if (!key) return undefined;
  const { selector: _, ...others } = key;
  return others;
}

export function apiKeyChange(
  key: ApiKey,
  before: ApiKey | undefined,
  after: ApiKey | undefined,
  writes: Write[],
): Change {
  const { organizationId, id } = key;
  return {
    organizationId,
    target: { kind: "api-key", id },
    before: forAudit(before),
    after: forAudit(after),
    writes,
    isRevocation: isKeyRevocation(before, after),
  };
}

export async function guardKeyChange(
  context: Context,
  owner: User,
  before: ApiKey | undefined,
  after: ApiKey | undefined,
): Promise<void> {
  const { actor, snapshot } = context;
  const [ownedByCaller, parameters] = [isCaller(context, owner), parametersOf(context, asTarget(owner))];
  guardApiKey(actor, { owner: await subjectOf(snapshot, owner), ownedByCaller, before, after, parameters });
}
