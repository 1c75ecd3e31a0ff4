/** What sequences are made of. The pools are small, so that steps meet on the same records. */
import { allow, deny } from "../support/service.ts";

/** The lower organization is a child of the upper one. */
export const PLACES = ["upper", "lower"];

/** The questions that stand for a user's access. One with a `place` is about that organization's directory. */
export const PROBES = {
  sell: { action: "Sell" },
  file: { action: "File" },
  learn: { action: "Learn" },
  wire: { action: "Wire" },
  refund: { action: "Refund" },
  launch: { action: "Launch" },
  deleteAbove: { action: "DeleteUser", place: "upper", properties: { username: "somebody" } },
  deleteBelow: { action: "DeleteUser", place: "lower", properties: { username: "somebody" } },
  setPasswords: { action: "PutUser", properties: { username: "somebody", password: "set" } },
  editRoles: { action: "PutRole", properties: { roleId: "some-role" } },
};
export const EVERYTHING = Object.keys(PROBES);

/** In both organizations, by their first names. `gives` and `bars` spell out what the entries mean. */
export const ROLES = {
  cashier: { id: "role_cashier", acl: [allow("Sell")], gives: ["sell"] },
  clerk: { id: "role_clerk", acl: [allow("File")], gives: ["file"] },
  intern: { id: "intern", acl: [allow("Learn")], gives: ["learn"] },
  finance: { id: "finance", acl: [allow(["Wire", "Refund"])], gives: ["wire", "refund"] },
  "no-refunds": { id: "no-refunds", acl: [deny("Refund")], gives: [], bars: ["refund"] },
  "Account Administrator": { id: "account-administrator", isBuiltIn: true, gives: EVERYTHING },
};

/** Users who are written to. Nobody acts as them without first getting a credential. */
export const STAFF = {
  ada: { roles: ["cashier", "clerk"] },
  bob: { roles: ["finance", "no-refunds"] },
  cy: { roles: ["cashier"], acl: [allow("Launch")], gives: ["launch"] },
  di: { roles: ["intern"], acl: [deny("Sell")], bars: ["sell"] },
  boss: { roles: ["Account Administrator"] },
};

/** No record has these names at first. */
export const SPARE_USER = "newcomer";
export const SPARE_ROLE = "temp";

export const ENTRIES = [
  allow("*"),
  allow("Sell"),
  allow("Refund"),
  allow(["PutUser", "DeleteUser"]),
  allow(["AssignRole", "rolegate:Offboard", "rolegate:ResetCredentials"]),
  deny("Sell"),
  deny("Refund"),
];

export const MINUTE = 60_000;
/** A command's time stamp, in minutes from now. */
export const STAMPS = [-600, -1, 0, 0, 1, 59, 59, 59];
/** The end of a validity or an assignment, in minutes from now. A sequence ends by waiting for the last. */
export const ENDS = [null, -60, 90];
