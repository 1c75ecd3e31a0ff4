import { readFile } from "node:fs/promises";
import type { Runtime } from "../../runtime/runtime.ts";

export const CONTENT_TYPES = {
  "index.html": "text/html; charset=utf-8",
  "main.js": "text/javascript; charset=utf-8",
  "main.css": "text/css; charset=utf-8",
  "icon.svg": "image/svg+xml",
} as const;

export type FileName = keyof typeof CONTENT_TYPES;

/** Where the built files lie, beside the function's bundle. */
export const CONSOLE_FOLDER = "console";

export interface ConsoleRuntime extends Runtime {
  /** Takes the place of that folder. */
  readConsoleFile?(name: FileName): Promise<string>;
}

export function isFileName(name: string): name is FileName {
  return Object.hasOwn(CONTENT_TYPES, name);
}

export function readConsoleFile(runtime: ConsoleRuntime, name: FileName): Promise<string> {
  return runtime.readConsoleFile?.(name) ?? readFile(new URL(`${CONSOLE_FOLDER}/${name}`, import.meta.url), "utf8");
}
