import { Entry } from "../../../shared/model/entry.ts";
import { type Contract, named } from "../../runtime/pipeline/contract.ts";
import type { DoorName } from "../../runtime/pipeline/operation.ts";
import { AUDIT_CONTRACTS } from "../audit/contracts.ts";
import { AUTHZEN_CONTRACTS } from "../authzen/contracts.ts";
import { FILES_CONTRACTS } from "../files/contracts.ts";
import { PROVISIONING_CONTRACTS } from "../provisioning/contracts.ts";
import { REST_CONTRACTS } from "../rest/contracts.ts";

named("Entry", Entry);

/** By operation name, for the doors whose bodies are ours to describe. The others follow a vendor's or a standard's text. */
export const CONTRACTS: Partial<Record<DoorName, Record<string, Contract>>> = {
  rest: REST_CONTRACTS,
  authzen: AUTHZEN_CONTRACTS,
  provisioning: PROVISIONING_CONTRACTS,
  files: FILES_CONTRACTS,
  audit: AUDIT_CONTRACTS,
};
