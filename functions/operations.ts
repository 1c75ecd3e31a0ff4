import { AUDIT_OPERATIONS, AUDIT_WORKERS } from "./doors/audit/operations.ts";
import { AUTHZEN_OPERATIONS } from "./doors/authzen/operations.ts";
import { CONSOLE_OPERATIONS } from "./doors/console/operations.ts";
import { ENAIO_OPERATIONS } from "./doors/enaio/operations.ts";
import { FILES_OPERATIONS, FILES_WORKERS } from "./doors/files/operations.ts";
import { HEXONET_OPERATIONS } from "./doors/hexonet/operations.ts";
import { OPENAPI_OPERATIONS } from "./doors/openapi/operations.ts";
import { PROVISIONING_OPERATIONS, PROVISIONING_WORKERS } from "./doors/provisioning/operations.ts";
import { RAMBASE_OPERATIONS } from "./doors/rambase/operations.ts";
import { REST_OPERATIONS } from "./doors/rest/operations.ts";
import { SCIM_OPERATIONS } from "./doors/scim/operations.ts";
import { TIER3_OPERATIONS } from "./doors/tier3/operations.ts";
import {
  AUTHENTICATES,
  type DoorName,
  needsOwnRole,
  type Operation,
  type TableRight,
} from "./runtime/pipeline/operation.ts";
import type { Worker } from "./workers/worker.ts";

export { DOORS, type DoorName, type Method, type Operation, type TableRight } from "./runtime/pipeline/operation.ts";

/** Every route. The CDK stacks, the local gateway and the fallback are all built from this table. */
export const OPERATIONS: readonly Operation[] = [
  ...REST_OPERATIONS,
  ...AUTHZEN_OPERATIONS,
  ...HEXONET_OPERATIONS,
  ...TIER3_OPERATIONS,
  ...ENAIO_OPERATIONS,
  ...RAMBASE_OPERATIONS,
  ...SCIM_OPERATIONS,
  ...PROVISIONING_OPERATIONS,
  ...FILES_OPERATIONS,
  ...AUDIT_OPERATIONS,
  ...CONSOLE_OPERATIONS,
  ...OPENAPI_OPERATIONS,
];

/** The functions that a queue or the table's stream invokes. */
export const WORKERS: readonly Worker[] = [...PROVISIONING_WORKERS, ...FILES_WORKERS, ...AUDIT_WORKERS];

export const AUTHORIZER_RIGHTS: TableRight[] = [...AUTHENTICATES];

/** The fallback runs the handlers of these doors itself, except those that need a role of their own. */
export function fallbackRights(doors: readonly DoorName[]): TableRight[] {
  const served = OPERATIONS.filter((operation) => doors.includes(operation.door) && !needsOwnRole(operation));
  return [...new Set(served.flatMap(({ table }) => table))];
}
