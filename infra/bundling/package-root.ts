import { createRequire } from "node:module";
import { dirname } from "node:path";

/** The folder of package.json. The sources lie below it, also where this file runs from `dist/`. */
export const PACKAGE_ROOT = dirname(createRequire(import.meta.url).resolve("rolegate/package.json"));
