export const READ_PERMISSIONS = [
  "GetUser",
  "GetUserCollection",
  "GetRole",
  "GetRoleCollection",
  "GetApiKey",
  "GetApiKeyCollection",
  "GetOrganization",
  "GetOrganizationCollection",
  "GetProvisioningEvent",
  "GetAuditEventCollection",
  "GetImport",
  "GetImportCollection",
  "GetTrustedIssuer",
  "GetTrustedIssuerCollection",
  "CheckAccess",
] as const;

/** Each allows one kind of update at the operations made for it. A deny of it stops that update however it is made. */
const PARTS_OF_PUT_USER = [
  "SuspendUser",
  "UnsuspendUser",
  "AddUserRole",
  "RemoveUserRole",
  "PostUserTotpReset",
] as const;
export type PartOfPutUser = (typeof PARTS_OF_PUT_USER)[number];

/** Each lifts the grant guard for one kind of write. So a wildcard does not give it: an entry must spell it out. */
export const DELEGATIONS = ["AssignRole", "rolegate:Offboard", "rolegate:ResetCredentials"] as const;
export type Delegation = (typeof DELEGATIONS)[number];

/** The actions with which the directory guards itself. New ones start with `rolegate:`, as no application's do. */
export const DIRECTORY_PERMISSIONS = [
  ...READ_PERMISSIONS,
  ...(["Post", "Put", "Delete"] as const).flatMap((verb) =>
    (["User", "Role", "ApiKey", "TrustedIssuer"] as const).map((noun) => `${verb}${noun}` as const),
  ),
  "PostOrganization",
  "PutOrganization",
  "PostUserPasswordChange",
  "PostProfilePasswordChange",
  "GetProfile",
  "PutProfile",
  "PostProfileMfa",
  "DeleteProfileMfa",
  "PostProvisioningEvent",
  "PostImport",
  "ExportPasswordHashes",
  "PostSignin",
  "PostLogout",
  ...PARTS_OF_PUT_USER,
  ...DELEGATIONS,
] as const;
export type DirectoryPermission = (typeof DIRECTORY_PERMISSIONS)[number];
