import { guardUser } from "../../guard/user.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { User } from "../../model/user.ts";
import { userCollection } from "../../store/lists/collections.ts";
import { readPasswordHash } from "../../store/users.ts";
import { asTarget, parametersOf, refuseIfDenied } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";
import { toUserRow, type UserRow } from "../users/get.ts";

export interface ExportedUser extends UserRow {
  passwordHash?: string;
  /** Hashes were asked for, and this one is not the caller's to see. */
  passwordHashWithheld?: true;
}

/** A hash can be cracked, so it goes only to a caller whom the guard would let set the password. */
async function hashOf(context: Context, user: User): Promise<Omit<ExportedUser, keyof UserRow>> {
  if (user.passwordChangedAt === null) return {};
  const roles = await context.snapshot.loadFor(user);
  try {
    refuseIfDenied(context, "ExportPasswordHashes", asTarget(user));
    const parameters = parametersOf(context, asTarget(user));
    guardUser(context.actor, { before: user, after: user, changesCredentials: true, roles, parameters });
  } catch (error) {
    if (error instanceof DirectoryError && error.code === "forbidden") return { passwordHashWithheld: true };
    throw error;
  }
  return { passwordHash: await readPasswordHash(context.store, user.organizationId, user.number) };
}

/** The users that follow the place `after`, oldest first, each with its own place. */
export async function* usersAfter(
  context: Context,
  after: string | undefined,
  withHashes: boolean,
): AsyncGenerator<[ExportedUser, string]> {
  const { store, organizationId, snapshot } = context;
  const collection = userCollection(store, organizationId);
  for await (const { records } of collection.pages("creation", { after })) {
    await snapshot.rolesOf(...records);
    yield* await Promise.all(
      records.map(async (user): Promise<[ExportedUser, string]> => {
        const exported = { ...(await toUserRow(snapshot, user)), ...(withHashes && (await hashOf(context, user))) };
        return [exported, collection.position("creation", user)];
      }),
    );
  }
}
