import type { TableRight } from "../../operations.ts";

/** For the installer and the operator function. Both can write the secrets, and neither can read them. */
export const OPERATOR_RIGHTS: TableRight[] = ["get", "put", "update", "delete"];
