import type { Address } from "../model/address.ts";
import { foldCase } from "../model/text.ts";
import { canonicalAction, namesDirectoryAction, synonymOf } from "./aliases.ts";

type Scalar = string | number | boolean;

/** An absent parameter, null and an empty list all mean the same. */
export type ParameterValue = Scalar | readonly Scalar[] | null | undefined;
export type Parameters = Iterable<readonly [name: string, value: ParameterValue]>;

export interface Question {
  action: string;
  parameters?: Parameters;
  address?: Address;
  time: number;
}

/** A question in the engine's own terms. */
export interface AccessRequest {
  action: string;
  /** By folded name. No list is empty. */
  parameters: ReadonlyMap<string, readonly string[]>;
  address: Address | undefined;
  time: number;
  /** The action is one of the directory's own, and is aimed at another organization than the subject's. */
  isElsewhere: boolean;
}

const NO_PARAMETERS: AccessRequest["parameters"] = new Map();

/** Names that differ only in case pool their values, so a second spelling cannot hide a value from a deny. */
export function toRequest(question: Question, ownOrganization?: string): AccessRequest {
  const action = canonicalAction(question.action);
  let parameters: Map<string, string[]> | undefined;
  for (const [name, value] of question.parameters ?? NO_PARAMETERS) {
    if (value === undefined || value === null) continue;
    const values = typeof value === "object" ? value.map(String) : [String(value)];
    if (values.length === 0) continue;
    const folded = foldCase(name);
    const pooled = parameters?.get(folded)?.concat(values) ?? values;
    parameters ??= new Map();
    parameters.set(folded, pooled);
    const synonym = synonymOf(folded, action);
    if (synonym) parameters.set(synonym, pooled);
  }
  let isElsewhere = false;
  if (ownOrganization !== undefined) {
    const named = parameters?.get("organizationid");
    if (!named) parameters = (parameters ?? new Map()).set("organizationid", [ownOrganization]);
    else isElsewhere = named.some((id) => foldCase(id) !== foldCase(ownOrganization)) && namesDirectoryAction([action]);
  }
  return {
    action,
    parameters: parameters ?? NO_PARAMETERS,
    address: question.address,
    time: question.time,
    isElsewhere,
  };
}
