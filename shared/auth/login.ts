import { admits, parseAddress, toAddressList } from "../model/address.ts";
import type { Identity, Origin } from "../model/caller.ts";
import { DirectoryError, RateLimitedError } from "../model/errors.ts";
import { foldName } from "../model/text.ts";
import { linkTo, type User } from "../model/user.ts";
import type { Directory } from "../store/store.ts";
import { readPasswordHash } from "../store/users.ts";
import { CodeError } from "./code-error.ts";
import { findByLoginName, type LoginName } from "./login-name.ts";
import { verifyPassword } from "./password.ts";
import { maySignIn } from "./principal.ts";
import { type OneTimeCode, spendCode } from "./spend-code.ts";
import { throttledPassword } from "./throttle.ts";

export interface Login extends LoginName {
  password: string;
  /** Without it, a user who has a second factor is refused. For any other user it is not read. */
  code?: OneTimeCode;
}

function identityOf(user: User): Identity {
  const { organizationId, id, sessionEpoch } = user;
  // The epoch was read before the hash, so this identity opens nothing if the password or the second factor has changed
  // meanwhile.
  return { organizationId, user: linkTo(user), credential: { kind: "password", id, epoch: sessionEpoch } };
}

async function requireCode(directory: Directory, user: User, code: OneTimeCode | undefined): Promise<void> {
  if (!user.secondFactor) return;
  if (user.secondFactor.setAt === null) throw new CodeError("no-secret");
  if (!code?.text.trim()) throw new CodeError("missing");
  if (!(await spendCode(directory, user, code))) throw new CodeError("wrong");
}

/** Without a user it does the same work, and fails. */
async function tryPassword(
  directory: Directory,
  { address }: Origin,
  login: Login,
  user: User | undefined,
): Promise<User | undefined> {
  const hash = await readPasswordHash(directory.store, user?.organizationId ?? "", user?.number ?? 0);
  // Counted by what was typed and not by whom it finds, or the count would tell which names exist.
  const name = ["login", login.organizationId?.toLowerCase() ?? "", foldName(login.name ?? "")];
  return throttledPassword(directory, { name, hash, passwordChangedAt: user?.passwordChangedAt, address }, async () => {
    if (!(await verifyPassword(login.password, hash)) || !user) return undefined;
    const admitted = admits(toAddressList(user.allowedIps), parseAddress(address ?? ""));
    return admitted && maySignIn(user, directory.now()) ? user : undefined;
  });
}

/** Says whose name, password and code these are. Until the password is right, every failure looks the same. */
export async function verifyLogin(directory: Directory, origin: Origin, login: Login): Promise<Identity> {
  const [first, above] = await findByLoginName(directory.store, login);
  let user = await tryPassword(directory, origin, login, first).catch((error: unknown) => {
    // The user above may sign in even if their namesake below is locked out.
    if (above && error instanceof RateLimitedError) return undefined;
    throw error;
  });
  if (!user && above) user = await tryPassword(directory, origin, login, above);
  if (user) {
    await requireCode(directory, user, login.code);
    return identityOf(user);
  }
  const hint = login.organizationId === undefined ? " If several organizations have this name, say which one." : "";
  throw new DirectoryError("unauthenticated", `The name or the password is wrong, or the user may not sign in.${hint}`);
}
