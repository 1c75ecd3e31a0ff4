import { type KeyText, newKeyText } from "../../auth/key-text.ts";
import { API_KEY_DEFAULTS, type ApiKey, ApiKeyDraft } from "../../model/api-key.ts";
import type { Caller } from "../../model/caller.ts";
import {
  checkChosenId,
  checkPrecondition,
  type Edit,
  firstRevision,
  nextRevision,
  type Outcome,
  type Precondition,
  toDraft,
} from "../../model/draft.ts";
import { invalid, quote } from "../../model/errors.ts";
import { newId } from "../../model/ids.ts";
import { linkTo, type User } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { applyFields } from "../../model/vendor-data.ts";
import { apiKeyWrites, readApiKey } from "../../store/api-keys.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import {
  asTarget,
  authorize,
  authorizeUpsert,
  isWithheld,
  refuseIfDenied,
  type Withholdable,
} from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { apiKeyChange, guardKeyChange } from "./change.ts";
import { type ApiKeyView, viewApiKey } from "./get.ts";

interface SavedApiKey extends ApiKeyView, Withholdable {
  outcome: Outcome;
  /** The key itself. Only its creation returns it. */
  text?: string;
}

export function blankApiKey(id: string, owner: User, { selector }: KeyText, now: number): ApiKey {
  return {
    organizationId: owner.organizationId,
    id,
    owner: linkTo(owner),
    selector,
    ...API_KEY_DEFAULTS,
    ...firstRevision(now),
  };
}

async function findOwner(
  { store, organizationId, actor }: Context,
  userId: string | undefined,
): Promise<User | undefined> {
  if (userId !== undefined) return findUser(store, organizationId, { id: userId });
  if (actor.user.organizationId === organizationId) return actor.user;
  throw invalid("userId", "missing", "is required in an organization that is not the caller's own");
}

/** `orphan` is a key of a deleted user that still has this id. */
async function insert(
  context: Context,
  via: "PostApiKey" | "PutApiKey",
  id: string,
  input: ApiKeyDraft,
  orphan?: ApiKey,
): Promise<SavedApiKey> {
  const { userId, ...fields } = validate(ApiKeyDraft, input);
  const owner = await findOwner(context, userId);
  const target = owner ? asTarget(owner) : { userId };
  authorize(context, via, target);
  refuseIfDenied(context, "PostApiKey", target);
  if (!owner) throw invalid("userId", "unknown-reference", `there is no user ${quote(userId ?? "")}`);

  const secret = newKeyText(fields.type ?? API_KEY_DEFAULTS.type);
  const key = nextRevision(undefined, applyFields(blankApiKey(id, owner, secret, context.now), fields), context.now);
  await guardKeyChange(context, owner, undefined, key);
  await commit(context, apiKeyChange(key, undefined, key, apiKeyWrites(orphan, key, secret.hash)));
  return { key, owner, text: secret.text, outcome: "created", isWithheld: false };
}

async function update(context: Context, { key: before, owner }: ApiKeyView, input: ApiKeyDraft): Promise<SavedApiKey> {
  const { userId = owner.id, ...fields } = validate(ApiKeyDraft, input);
  const key = nextRevision(before, applyFields(before, fields), context.now);
  if (userId !== owner.id) throw invalid("userId", "fixed", "cannot be changed: create another key");
  if (key.type !== before.type) throw invalid("type", "fixed", "cannot be changed: create another key");
  const view = { key, owner, isWithheld: isWithheld(context, "GetApiKey", asTarget(owner)) };
  if (key === before) return { ...view, outcome: "unchanged" };
  await guardKeyChange(context, owner, before, key);
  await commit(context, apiKeyChange(key, before, key, apiKeyWrites(before, key)));
  return { ...view, outcome: "updated" };
}

export function createApiKey(directory: Directory, caller: Caller, draft: ApiKeyDraft): Promise<SavedApiKey> {
  return runAsCaller(directory, caller, (context) => insert(context, "PostApiKey", newId("api_key"), draft));
}

/** Updates the key with this id, or creates one. */
export async function putApiKey(
  directory: Directory,
  caller: Caller,
  id: string,
  edit: Edit<ApiKeyDraft, ApiKeyView | undefined>,
  precondition?: Precondition,
): Promise<SavedApiKey> {
  checkChosenId(id);
  return runAsCaller(directory, caller, async (context) => {
    const stored = await readApiKey(context.store, context.organizationId, id);
    const current = await viewApiKey(context, stored);
    if (current || precondition?.oneOf) {
      const owner = current?.owner ?? context.actor.user;
      authorizeUpsert(context, "PutApiKey", asTarget(owner), () => toDraft(edit, undefined));
    }
    checkPrecondition("api-key", current?.key, precondition);
    const draft = toDraft(edit, current);
    return current ? update(context, current, draft) : insert(context, "PutApiKey", id, draft, stored);
  });
}
