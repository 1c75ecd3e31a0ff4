/** The API's records, as far as the console reads them. */

export interface Entry {
  permissions: string[];
  scope: Record<string, string[]>;
  effect?: "allow" | "deny";
  ignoreCase?: boolean;
  required?: string[];
}

export interface Validity {
  validFrom: string | null;
  validTo: string | null;
}

export interface User extends Validity {
  id: string;
  username: string;
  externalId: string | null;
  email: string | null;
  firstName: string | null;
  lastName: string | null;
  displayName: string | null;
  title: string | null;
  status: string;
  level: number;
  defaultPolicy: string;
  allowedIps: string[] | null;
  roleIds: string[];
  roleWindows: Record<string, Validity>;
  permissions: string[];
  acl: Entry[];
  loginTime?: string | null;
  _embedded?: { roles: Pick<Role, "id" | "name">[] };
}

export interface Role {
  id: string;
  name: string;
  externalId: string | null;
  description: string | null;
  acl: Entry[];
  allowedIps: string[] | null;
  juniorIds: string[];
  seniorIds: string[];
  usersCount: number;
  requiredLevel: number;
  number: number;
}

export interface Holder extends Validity {
  id: string;
  username: string;
  status: string;
  direct: boolean;
  path: string[];
}

export interface Access {
  entry: Entry;
  source: "user" | "role" | "default-policy";
  roles: string[];
  validTo: string | null;
  allowedIps: string[][];
  withheld: string | null;
}

export interface ApiKey {
  id: string;
  description: string;
  apiUser: string;
  userId: string;
  acl: Entry[] | null;
  expiredTime: string | null;
  createdTime: string;
  secretKey?: string;
}

export interface Decision {
  decision: boolean;
  context: {
    reason: string;
    parameter?: string;
    roles?: string[];
    entry?: Entry;
    withheld?: { cause: string; roles: string[]; entry: Entry };
  };
}

export interface ImportJob {
  id: string;
  status: "running" | "done" | "failed";
  reason: string | null;
  dryRun: boolean;
  format: string | null;
  encoding: string | null;
  rows: number | null;
  created: number;
  updated: number;
  unchanged: number;
  failed: number;
  errorCount: number;
  errors?: { line: number | null; column: string | null; cause: string }[];
  notes: { line: number | null; count: number; note: string }[];
  notesLeftOut: number;
}

export interface AuditEvent {
  id: string;
  type: string;
  time: string;
  actor: { username: string } | null;
  door: string;
  address: string | null;
  requestId: string | null;
  target: { kind: string; id: string };
  before: Record<string, unknown> | null;
  after: Record<string, unknown> | null;
}

export const LEVELS = { 100: "100 · portal user", 200: "200 · user", 400: "400 · partner", 500: "500 · administrator" };

export function isBuiltIn({ number }: Role): boolean {
  return number < 100_000;
}
