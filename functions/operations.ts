import { AUDIT_OPERATIONS } from "./doors/audit/operations.ts";
import { AUTHZEN_OPERATIONS } from "./doors/authzen/operations.ts";
import { CONSOLE_OPERATIONS } from "./doors/console/operations.ts";
import { ENAIO_OPERATIONS } from "./doors/enaio/operations.ts";
import { FILES_OPERATIONS } from "./doors/files/operations.ts";
import { HEXONET_OPERATIONS } from "./doors/hexonet/operations.ts";
import { OPENAPI_OPERATIONS } from "./doors/openapi/operations.ts";
import { PROVISIONING_OPERATIONS } from "./doors/provisioning/operations.ts";
import { RAMBASE_OPERATIONS } from "./doors/rambase/operations.ts";
import { REST_OPERATIONS } from "./doors/rest/operations.ts";
import { SCIM_OPERATIONS } from "./doors/scim/operations.ts";
import { TIER3_OPERATIONS } from "./doors/tier3/operations.ts";
import { AUTHENTICATES, type Operation } from "./runtime/pipeline/operation.ts";
import { type DoorName, needsOwnRole, type TableRight } from "./runtime/rights.ts";

const BY_DOOR: Record<DoorName, readonly Operation[]> = {
  rest: REST_OPERATIONS,
  authzen: AUTHZEN_OPERATIONS,
  hexonet: HEXONET_OPERATIONS,
  tier3: TIER3_OPERATIONS,
  enaio: ENAIO_OPERATIONS,
  rambase: RAMBASE_OPERATIONS,
  scim: SCIM_OPERATIONS,
  provisioning: PROVISIONING_OPERATIONS,
  files: FILES_OPERATIONS,
  audit: AUDIT_OPERATIONS,
  console: CONSOLE_OPERATIONS,
  openapi: OPENAPI_OPERATIONS,
};

/** Every route. The CDK stacks, the local gateway and the fallback are all built from this table. */
export const OPERATIONS: readonly Operation[] = Object.values(BY_DOOR).flat();

export const AUTHORIZER_RIGHTS: TableRight[] = [...AUTHENTICATES];

/** The fallback runs the handlers of these doors itself, except those that need a role of their own. */
export function fallbackRights(doors: readonly DoorName[]): TableRight[] {
  const served = OPERATIONS.filter((operation) => doors.includes(operation.door) && !needsOwnRole(operation));
  return [...new Set(served.flatMap(({ table }) => table))];
}
