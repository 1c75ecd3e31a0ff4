import { DIRECTORY_PERMISSIONS, type DirectoryPermission } from "../model/permission.ts";
import { foldCase } from "../model/text.ts";
import { matches, type Pattern, parsePattern } from "./pattern.ts";

/**
 * Other names of the directory's own permissions, so that an entry written for one door holds at all of them.
 * Only a name for the whole of a permission belongs here: an alias allows all that its permission does.
 */
const ALIASES: Partial<Record<DirectoryPermission, string[]>> = {
  PostUser: ["CreateRoleUser", "CreateUser", "mng.CreateUser"],
  PutUser: ["UpdateRoleUser", "UpdateUser", "mng.SetUserAttributes"],
  DeleteUser: ["DeleteRoleUser", "mng.DeleteUser"],
  GetUser: ["StatusRoleUser", "GetUserDetails", "mng.GetUserAttributes"],
  GetUserCollection: ["QueryRoleUserList", "GetUsers", "mng.GetUserList"],
  AddUserRole: ["mng.AddUserGroupAsc"],
  RemoveUserRole: ["mng.RemoveUserGroupAsc"],
  PostSignin: ["StartSession"],
  PostLogout: ["EndSession"],
  PostRole: ["mng.CreateGroup"],
  GetRoleCollection: ["mng.GetGroupList"],
  GetOrganizationCollection: ["GetAccounts"],
};

const PERMISSION_OF_ALIAS = new Map(
  Object.entries(ALIASES).flatMap(([permission, aliases]) =>
    aliases.map((alias) => [foldCase(alias), foldCase(permission)] as const),
  ),
);

const ALIAS_PAIRS = [...PERMISSION_OF_ALIAS];

/** The one name under which the engine knows an action. */
export function canonicalAction(action: string): string {
  const folded = foldCase(action);
  return PERMISSION_OF_ALIAS.get(folded) ?? folded;
}

/** A canonical action, and its other names, folded. */
export function namesOf(action: string): string[] {
  return [action, ...ALIAS_PAIRS.flatMap(([alias, canonical]) => (canonical === action ? [alias] : []))];
}

/** The patterns that match the canonical names of all actions which `permission` names. */
export function actionPatterns(permission: string): Pattern[] {
  if (!permission.includes("*")) return [[canonicalAction(permission)]];
  const pattern = parsePattern(foldCase(permission));
  const byAlias = ALIAS_PAIRS.filter(
    ([alias, canonical]) => matches(pattern, alias) && !matches(pattern, canonical),
  ).map(([, canonical]) => canonical);
  if (byAlias.length === 0) return [pattern];
  return [pattern, ...[...new Set(byAlias)].map((canonical) => [canonical])];
}

export const DIRECTORY_ACTIONS: readonly string[] = DIRECTORY_PERMISSIONS.map(foldCase);

const DIRECTORY_ACTION_SET = new Set(DIRECTORY_ACTIONS);

/** Whether `pattern` matches one of the directory's own permissions. */
export function namesDirectoryAction(pattern: Pattern): boolean {
  if (pattern.length === 1) return DIRECTORY_ACTION_SET.has(pattern[0] as string);
  return DIRECTORY_ACTIONS.some((action) => matches(pattern, action));
}

const ACTIONS_ON_ONE_USER = new Set(["postuser", "putuser", "deleteuser", "getuser"]);

/** `ROLEID` is another name of `username`, but only for actions on a user: elsewhere it is `roleId`. */
export function synonymOf(parameter: string, action: string): string | undefined {
  const other = parameter === "username" ? "roleid" : parameter === "roleid" ? "username" : undefined;
  return other && ACTIONS_ON_ONE_USER.has(action) ? other : undefined;
}
