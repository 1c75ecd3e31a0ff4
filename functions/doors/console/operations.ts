import type { Operation } from "../../runtime/pipeline/operation.ts";

export const CONSOLE_OPERATIONS: readonly Operation[] = [
  {
    door: "console",
    name: "get-file",
    methods: ["GET"],
    paths: ["/console", "/console/{file}"],
    authentication: "none",
    table: [],
    carriesConsole: true,
    load: () => import("./get-file.ts"),
  },
];
