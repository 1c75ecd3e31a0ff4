import {
  authenticating,
  CHANGES_ACCESS,
  LISTS,
  type Needs,
  type Operation,
  READS,
  WRITES,
} from "../../runtime/pipeline/operation.ts";

/** The authorizer does not read the cookie, which counts at this door alone. */
const COMMON = { door: "tier3", authentication: "none" } as const;

function rest(path: string, name: string, load: Operation["load"], needs: Needs): Operation {
  return {
    ...COMMON,
    name,
    methods: ["POST"],
    paths: [`/REST/${path}`, `/REST/${path}/{format}`],
    load,
    ...authenticating(needs),
  };
}

/** A GET gives the WSDL. */
function soap(service: string, name: string, load: Operation["load"], needs: Needs): Operation {
  return {
    ...COMMON,
    name,
    methods: ["GET", "POST"],
    paths: [`/SOAP/${service}.asmx`],
    load,
    ...authenticating(needs),
  };
}

export const TIER3_OPERATIONS: readonly Operation[] = [
  rest("Auth/Logon", "logon", () => import("./logon.ts"), { table: ["get", "put"] }),
  rest("Auth/Logout", "logout", () => import("./logout.ts"), { table: ["get", "put", "delete"] }),
  rest("Account/GetAccounts", "get-accounts", () => import("./get-accounts.ts"), LISTS),
  rest("User/CreateUser", "create-user", () => import("./create-user.ts"), WRITES),
  rest("User/UpdateUser", "update-user", () => import("./update-user.ts"), CHANGES_ACCESS),
  rest("User/GetUserDetails", "get-user-details", () => import("./get-user-details.ts"), READS),
  rest("User/GetUsers", "get-users", () => import("./get-users.ts"), LISTS),
  rest("User/DeleteUser", "delete-user", () => import("./delete-user.ts"), CHANGES_ACCESS),
  rest("User/SuspendUser", "suspend-user", () => import("./suspend-user.ts"), CHANGES_ACCESS),
  rest("User/UnsuspendUser", "unsuspend-user", () => import("./unsuspend-user.ts"), CHANGES_ACCESS),
  soap("Auth", "soap-auth", () => import("./soap-auth.ts"), { table: ["get", "put", "delete"] }),
  soap("Account", "soap-account", () => import("./soap-account.ts"), LISTS),
  soap("User", "soap-user", () => import("./soap-user.ts"), { ...CHANGES_ACCESS, heavy: true }),
];
