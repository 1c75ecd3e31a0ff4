import type { Fields } from "../wire/document.ts";
import { VendorError } from "../wire/errors.ts";
import type { Call } from "../wire/resource.ts";

/** There is one module, which every organization has and every role requires. So it keeps nobody from a role. */
const MODULE_ID = 100_000;

export function requireModule(moduleId: number | undefined): void {
  if (moduleId !== undefined && moduleId !== MODULE_ID) throw new VendorError(101606);
}

export function presentModule({ link }: Call): Fields {
  return { moduleId: MODULE_ID, name: "Directory", moduleLink: link(`modules/${MODULE_ID}`) };
}
