import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** Routes, and whatever holds data or has an address that others know. */
const KEPT =
  /::(Table|Secret|Bucket|Queue|EventBus|LogGroup|Api|Stage|Route|Stack|EventSourceMapping|RolegateInstallation)$/;

/** By stack and logical id, the resources of a synthesized app that an upgrade must neither replace nor remove. */
export function keptResources(folder) {
  const files = readdirSync(folder).filter((file) => file.endsWith(".template.json"));
  return Object.fromEntries(
    files.sort().map((file) => {
      const { Resources } = JSON.parse(readFileSync(join(folder, file), "utf8"));
      return [
        file.split(".")[0],
        Object.fromEntries(Object.entries(Resources).filter(([, { Type }]) => KEPT.test(Type))),
      ];
    }),
  );
}
