import { CHANGES_ACCESS, type Operation, prefixed } from "../../runtime/pipeline/operation.ts";

const enaio = prefixed("enaio");

// biome-ignore format: one row an operation
export const ENAIO_OPERATIONS: readonly Operation[] = [
  enaio("GET|POST /EcmWsMtom /osws/services/EcmWsMtom", "execute", () => import("./execute.ts"), { ...CHANGES_ACCESS, authentication: "none", heavy: true }),
  enaio("POST /enaio/jobs/{job}", "post-job", () => import("./post-job.ts"), { ...CHANGES_ACCESS, heavy: true }),
];
