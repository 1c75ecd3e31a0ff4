/** `attributes` and `excludedAttributes`. */
import { isObject } from "../../runtime/pipeline/body.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import type { Parameters } from "./parameters.ts";
import { type Attribute, type ResourceType, sameName } from "./schema/attribute.ts";
import { asList, type Complex, isUnassigned, withoutUnassigned } from "./schema/members.ts";
import { type Path, resolvePath } from "./schema/path.ts";
import { MOST_VALUES } from "./schema/value.ts";
import { type Resource, schemasOf } from "./shapes/resource.ts";
import { MEDIA_TYPE, ScimError } from "./wire/messages.ts";

export interface Selection {
  type: ResourceType;
  only: Path[] | undefined;
  without: Path[];
}

/** A name that is no attribute selects nothing. */
function pathsIn(type: ResourceType, parameters: Parameters, name: string): Path[] | undefined {
  const given = asList(parameters.get(name.toLowerCase()));
  if (!given.every((each) => typeof each === "string")) throw new ScimError("invalidValue", `${name}: must be text`);
  const names = given.flatMap((each) => each.split(",").map((text) => text.trim())).filter(Boolean);
  if (names.length > MOST_VALUES)
    throw new ScimError("invalidValue", `${name}: must have at most ${MOST_VALUES} names`);
  if (names.length === 0) return undefined;
  return names
    .flatMap((text) => [
      resolvePath(type, text),
      /^urn:/i.test(text) ? [{ name: text, type: "any" } as const] : undefined,
    ])
    .filter((path) => path !== undefined);
}

export function readSelection(type: ResourceType, parameters: Parameters): Selection {
  const [only, without = []] = ["attributes", "excludedAttributes"].map((name) => pathsIn(type, parameters, name));
  return { type, only, without };
}

const isWhole = (paths: Path[]): boolean => paths.some((path) => path.length === 0);

function below(paths: Path[], name: string): Path[] {
  return paths.filter(([first]) => !first || sameName(first.name, name)).map((path) => path.slice(1));
}

export function shows({ only, without }: Selection, { name }: Attribute): boolean {
  return (!only || below(only, name).length > 0) && !isWhole(below(without, name));
}

function narrow(value: unknown, only: Path[] | undefined, without: Path[]): unknown {
  if (only?.length === 0 || isWhole(without)) return undefined;
  const some = only && isWhole(only) ? undefined : only;
  if (!some && without.length === 0) return value;
  if (Array.isArray(value))
    return value.map((each) => narrow(each, some, without)).filter((each) => !isUnassigned(each));
  if (!isObject(value)) return some ? undefined : value;
  const members = Object.entries(value).map(([name, member]) => [
    name,
    narrow(member, some && below(some, name), below(without, name)),
  ]);
  const narrowed = Object.fromEntries(members);
  // An empty group still says that it has no members.
  return { ...withoutUnassigned(narrowed), ...(Array.isArray(narrowed.members) && { members: narrowed.members }) };
}

export function select({ type, only, without }: Selection, { schemas: _, id, ...attributes }: Resource): Complex {
  const shown = (narrow(attributes, only, without) ?? {}) as Complex;
  return { schemas: schemasOf(type, shown), id, ...shown };
}

export function resourceReply(status: 200 | 201, selection: Selection, resource: Resource): Reply {
  const { location, version } = resource.meta;
  const headers = { ...MEDIA_TYPE, etag: version, [status === 201 ? "location" : "content-location"]: location };
  return json(status, select(selection, resource), headers);
}
