import type { Membership } from "../../../../shared/use-cases/assignments/assign.ts";
import { readAssociation } from "../../../formats/adm-info/references.ts";
import type { Parameters } from "./parameters.ts";

export const ASSOCIATIONS = ["AdmInfo", "HasEncoding"];

export function readAssociations(parameters: Parameters): Membership[] {
  const items = parameters.items("AdmInfo", "Association", parameters.isOn("HasEncoding"));
  return items.map(({ attributes }) => readAssociation(attributes));
}
