import type { Operation } from "../../runtime/pipeline/operation.ts";

export const OPENAPI_OPERATIONS: readonly Operation[] = [
  {
    door: "openapi",
    name: "get-document",
    methods: ["GET"],
    paths: ["/openapi.json"],
    authentication: "none",
    table: [],
    load: () => import("./get-document.ts"),
  },
];
