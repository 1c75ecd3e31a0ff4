import { CHANGES_ACCESS, type Operation, PREFIX, prefixed } from "../../runtime/pipeline/operation.ts";

const SOAP_PATHS = ["/EcmWsMtom", "/osws/services/EcmWsMtom"];

export const ENAIO_OPERATIONS: readonly Operation[] = [
  {
    door: "enaio",
    name: "execute",
    methods: ["GET", "POST"],
    paths: SOAP_PATHS.flatMap((path) => [path, PREFIX + path]),
    authentication: "none",
    ...CHANGES_ACCESS,
    heavy: true,
    load: () => import("./execute.ts"),
  },
  prefixed("enaio")("POST /enaio/jobs/{job}", "post-job", () => import("./post-job.ts"), {
    ...CHANGES_ACCESS,
    heavy: true,
  }),
];
