import { CHANGES_ACCESS, type Operation } from "../../runtime/pipeline/operation.ts";

export const HEXONET_OPERATIONS: readonly Operation[] = [
  {
    door: "hexonet",
    name: "call",
    methods: ["GET", "POST"],
    paths: ["/api/call.cgi"],
    authentication: "none",
    ...CHANGES_ACCESS,
    readsFactorKey: true,
    heavy: true,
    load: () => import("./call.ts"),
  },
];
