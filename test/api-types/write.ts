import { writeFileSync } from "node:fs";
import { FILE, generate } from "./generate.ts";

writeFileSync(FILE, await generate());
