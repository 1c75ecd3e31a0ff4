import type { FileName } from "../../functions/doors/console/files.ts";

let files: Record<FileName, string> | undefined;

/** Builds the console at its first request, so that a start does not wait for it. */
export async function readConsoleFile(name: FileName): Promise<string> {
  const { buildConsole } = await import("../bundling/console.ts");
  files ??= buildConsole();
  return files[name];
}
