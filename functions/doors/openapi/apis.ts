import { Entry } from "../../../shared/model/entry.ts";
import { type Contract, named } from "../../runtime/pipeline/contract.ts";
import type { Operation } from "../../runtime/pipeline/operation.ts";
import type { DoorName } from "../../runtime/rights.ts";
import { AUDIT_CONTRACTS } from "../audit/contracts.ts";
import { AUDIT_OPERATIONS } from "../audit/operations.ts";
import { AUTHZEN_CONTRACTS } from "../authzen/contracts.ts";
import { AUTHZEN_OPERATIONS } from "../authzen/operations.ts";
import { ENAIO_OPERATIONS } from "../enaio/operations.ts";
import { FILES_CONTRACTS } from "../files/contracts.ts";
import { FILES_OPERATIONS } from "../files/operations.ts";
import { HEXONET_OPERATIONS } from "../hexonet/operations.ts";
import { PROVISIONING_CONTRACTS } from "../provisioning/contracts.ts";
import { PROVISIONING_OPERATIONS } from "../provisioning/operations.ts";
import { RAMBASE_OPERATIONS } from "../rambase/operations.ts";
import { REST_CONTRACTS } from "../rest/contracts.ts";
import { REST_OPERATIONS } from "../rest/operations.ts";
import { SCIM_OPERATIONS } from "../scim/operations.ts";
import { TIER3_OPERATIONS } from "../tier3/operations.ts";

named("Entry", Entry);

interface Api {
  /** With its page of the manual. */
  description: string;
  operations: readonly Operation[];
  /** By operation name, where the bodies are ours to describe. The others follow a vendor's or a standard's text. */
  contracts?: Record<string, Contract>;
}

/** What the document says of each door. Null for one that is no API. */
// biome-ignore format: one row a door
export const APIS: Record<DoorName, Api | null> = {
  rest: { operations: REST_OPERATIONS, contracts: REST_CONTRACTS, description: "Roles, users, keys, issuers and organizations: docs/reference/api.md" },
  authzen: { operations: AUTHZEN_OPERATIONS, contracts: AUTHZEN_CONTRACTS, description: "Access checks and searches, by OpenID AuthZEN 1.0: docs/reference/checks.md" },
  hexonet: { operations: HEXONET_OPERATIONS, description: "HEXONET's commands: docs/reference/hexonet.md" },
  tier3: { operations: TIER3_OPERATIONS, description: "Tier3's operations, whose SOAP routes serve a WSDL: docs/reference/tier3.md" },
  enaio: { operations: ENAIO_OPERATIONS, description: "enaio's jobs, whose SOAP routes serve a WSDL: docs/reference/enaio.md" },
  rambase: { operations: RAMBASE_OPERATIONS, description: "RamBase's resources: docs/reference/rambase.md" },
  scim: { operations: SCIM_OPERATIONS, description: "SCIM 2.0, whose bodies /scim/v2/Schemas describes: docs/reference/scim.md" },
  provisioning: { operations: PROVISIONING_OPERATIONS, contracts: PROVISIONING_CONTRACTS, description: "Commands from a system of record: docs/reference/events.md" },
  files: { operations: FILES_OPERATIONS, contracts: FILES_CONTRACTS, description: "Imports and exports: docs/guides/import-export.md" },
  audit: { operations: AUDIT_OPERATIONS, contracts: AUDIT_CONTRACTS, description: "The record of changes: docs/reference/events.md" },
  openapi: null,
  console: null,
};
