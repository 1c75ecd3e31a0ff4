import * as z from "zod";
import { TotpSecret } from "../../../shared/auth/totp.ts";
import { ListBudgetError } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import type { UserDraft } from "../../../shared/model/user.ts";
import { updateUserAndFactor } from "../../../shared/use-cases/second-factor/set.ts";
import { openSession } from "../../../shared/use-cases/sessions/open.ts";
import { signOut } from "../../../shared/use-cases/sessions/sign-out.ts";
import { deleteUser } from "../../../shared/use-cases/users/delete.ts";
import { getUser, type UserRow } from "../../../shared/use-cases/users/get.ts";
import { listUsersAcross } from "../../../shared/use-cases/users/list-across.ts";
import { createUser, updateUser } from "../../../shared/use-cases/users/save.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { showAcl } from "./acl/show.ts";
import { asSessionFailure, type Command, command } from "./door.ts";
import {
  descriptionLines,
  formatDate,
  hiddenEntries,
  OneRoleUser,
  presentRoleUser,
  RoleUserSettings,
  statusOf,
  toUserDraft,
} from "./shapes/user.ts";
import { choice, Mandatory, Text, wholeNumber } from "./wire/parameters.ts";
import { Refusal } from "./wire/response.ts";

const createRoleUser = command(
  { shape: RoleUserSettings.extend({ PASSWORD: Mandatory }), onOneUser: true, unknownAccount: 541 },
  async (given, caller, directory) => {
    await createUser(directory, caller, { ...toUserDraft(given), username: given.ROLEID });
    return {};
  },
);

/** An empty one removes the second factor. */
const OtpSecret = z.preprocess((text) => text || null, TotpSecret.nullable()).transform((secret) => secret ?? "");

const updateRoleUser = command(
  { shape: RoleUserSettings.extend({ OTPSECRET: OtpSecret.optional() }), onOneUser: true, unknownAccount: 545 },
  async (given, caller, directory, runtime) => {
    const { ROLEID: username, OTPSECRET: secret } = given;
    const edit = ({ user }: UserRow): UserDraft => toUserDraft(given, user);
    const factor = secret ? { secret, key: factorKeyOf(runtime) } : null;
    const saved = await (secret === undefined
      ? updateUser(directory, caller, { username }, edit)
      : updateUserAndFactor(directory, caller, { username }, edit, factor));
    return given.ACL && !saved.isWithheld ? hiddenEntries(showAcl(saved.user).hidden) : {};
  },
);

const deleteRoleUser = command(
  { shape: OneRoleUser, onOneUser: true, unknownAccount: 545 },
  async ({ ROLEID }, caller, directory) => {
    await deleteUser(directory, caller, { username: ROLEID });
    return {};
  },
);

const statusRoleUser = command(
  { shape: OneRoleUser, unmetered: true, onOneUser: true, unknownAccount: 545 },
  async ({ ROLEID }, caller, directory) =>
    presentRoleUser((await getUser(directory, caller, { username: ROLEID })).user),
);

const Count = wholeNumber(0, 2 ** 31 - 1);

const Query = z.strictObject({
  ROLEID: z.string().max(255).optional(),
  SUBUSER: Text.optional(),
  FIRST: Count.optional(),
  LIMIT: Count.optional(),
  ORDERBY: choice("roleid", "roleiddesc").optional(),
  USERDEPTH: choice("self", "subuser", "all").optional(),
});

const DEPTHS = { self: "own", subuser: "children", all: "all" } as const;

/** The directory advises a cursor, which this protocol does not have. */
function withoutCursorAdvice(error: unknown): never {
  if (!(error instanceof ListBudgetError)) throw error;
  const budget = `${LIMITS.listRecords} users or ${LIMITS.listBytes / 2 ** 20} MB`;
  throw new Refusal(
    549,
    `This page needs more than one call may read (${budget}). Name a ROLEID, or use the REST API.`,
  );
}

const queryRoleUserList = command(
  { shape: Query, unmetered: true, unknownAccount: 541 },
  async (given, caller, directory) => {
    const { ROLEID, FIRST = 0, LIMIT, ORDERBY, USERDEPTH = "self" } = given;
    // The SDKs page by the LIMIT that is returned, and would never end on 0.
    const limit = Math.min(LIMIT || LIMITS.pageSize, LIMITS.pageSize);
    const { users, total } = await listUsersAcross(directory, caller, {
      depth: DEPTHS[USERDEPTH],
      username: ROLEID || undefined,
      descending: ORDERBY === "roleiddesc",
      offset: FIRST,
      limit,
    }).catch(withoutCursorAdvice);
    return {
      FIRST: [FIRST],
      LAST: [FIRST + users.length - 1],
      COUNT: [users.length],
      TOTAL: [total],
      LIMIT: [limit],
      USER: users.map((user) => user.organizationId),
      STATUS: users.map(statusOf),
      DEFAULTPOLICY: users.map((user) => user.defaultPolicy.toUpperCase()),
      CREATEDDATE: users.map((user) => formatDate(user.createdAt)),
      UPDATEDDATE: users.map((user) => formatDate(user.updatedAt)),
      ROLEID: users.map((user) => user.username),
      DESCRIPTION: users.map((user) => descriptionLines(user).join(" ")),
    };
  },
);

const Terms = z.strictObject({
  TYPE: choice("api").default("api"),
  TIMEOUT: wholeNumber(60, 3_600).default(600),
  MAXTTL: wholeNumber(60, 86_400).default(86_400),
});

const startSession = command(
  { shape: Terms, unmetered: true, unknownAccount: 541 },
  async ({ TIMEOUT, MAXTTL }, caller, directory) => {
    const terms = { idleMs: TIMEOUT * 1_000, lifetimeMs: MAXTTL * 1_000 };
    const { token } = await openSession(directory, caller, terms).catch(asSessionFailure);
    return { SESSION: [token] };
  },
);

const endSession = command(
  { shape: z.strictObject({}), unmetered: true, unknownAccount: 545 },
  async (_, caller, directory) => {
    if (caller.identity.credential.kind !== "session") throw new Refusal(545, "This call is not part of a session.");
    await signOut(directory, caller);
    return {};
  },
);

export const COMMANDS = new Map<string, Command>([
  ["createroleuser", createRoleUser],
  ["updateroleuser", updateRoleUser],
  ["deleteroleuser", deleteRoleUser],
  ["statusroleuser", statusRoleUser],
  ["queryroleuserlist", queryRoleUserList],
  ["startsession", startSession],
  ["endsession", endSession],
]);
