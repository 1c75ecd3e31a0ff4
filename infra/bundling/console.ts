import { basename } from "node:path";
import { buildSync } from "esbuild";
import type { FileName } from "../../functions/doors/console/files.ts";
import { PACKAGE_ROOT } from "./package-root.ts";

/** The console's files, built from its sources. */
export function buildConsole(): Record<FileName, string> {
  const { outputFiles } = buildSync({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: ["./console/main.tsx", "./console/index.html", "./console/icon.svg"],
    loader: { ".html": "copy", ".svg": "copy" },
    outdir: "built",
    write: false,
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    // esbuild reads no tsconfig.json below node_modules, where an installed package lies.
    tsconfigRaw: {},
    jsx: "automatic",
    jsxImportSource: "preact",
    logLevel: "warning",
  });
  return Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text])) as Record<FileName, string>;
}
