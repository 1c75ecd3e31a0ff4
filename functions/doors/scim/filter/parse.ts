import { type Filter as Parsed, parse } from "scim2-parse-filter";
import { quote } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { Time } from "../../../../shared/model/time.ts";
import { type Attribute, type ResourceType, subAttributeOf } from "../schema/attribute.ts";
import { type Path, pathBelow, resolvePath, spell } from "../schema/path.ts";
import { toBoolean } from "../schema/value.ts";
import { ScimError } from "../wire/messages.ts";

export type Operator = "eq" | "ne" | "co" | "sw" | "ew" | "gt" | "ge" | "lt" | "le";
export type Literal = string | number | boolean;

export type Filter =
  | { op: "and" | "or"; filters: Filter[] }
  | { op: "not"; filter: Filter }
  /** Some value at `path` passes `filter`. */
  | { op: "some"; path: Path; filter: Filter }
  | { op: "pr"; path: Path }
  /** A time is in milliseconds. */
  | { op: Operator; path: Path; value: Literal };

/** The parts of a filter that must all hold. */
export function conjunctsOf(filter: Filter): Filter[] {
  return filter.op === "and" ? filter.filters.flatMap(conjunctsOf) : [filter];
}

const LONGEST_FILTER = 16_384;
const LITERAL = /"(?:[^"\\]|\\.)*("|\\?$)|(?<=\s)(?:true|false|null|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?=[\s)\]]|$)/gis;
const COMPARED_PART = /\[([^[\]]*)\]\.([\w-]+)\s+(pr\b|[a-z]{2}\s*"\d+")/gi;

type Resolve = (text: string) => Path | undefined;

function refusal(message: string): ScimError {
  return new ScimError("invalidFilter", `The filter ${message}.`);
}

/**
 * The library gets the grammar, and a number in place of each literal. Left to itself it doubles the backslash in
 * `"CORP\\ada"`, misses `\u00e9`, and takes exponential time over an unclosed text.
 */
function parseGrammar(text: string): { tree: Parsed; literals: (Literal | null)[] } {
  if (text.length > LONGEST_FILTER) throw refusal(`is longer than ${LONGEST_FILTER} characters`);
  const literals: (Literal | null)[] = [];
  const masked = text.replace(LITERAL, (literal) => {
    try {
      return `"${literals.push(JSON.parse(literal.startsWith('"') ? literal : literal.toLowerCase())) - 1}"`;
    } catch {
      throw refusal("has a value that is not JSON. Close each text, and write a backslash in it as \\\\");
    }
  });
  for (const counted of [/\bpr\b|"\d+"/gi, /\bnot\b|[([]/gi]) {
    if ((masked.match(counted)?.length ?? 0) > LIMITS.valuesPerFilter) {
      throw refusal(`has more than ${LIMITS.valuesPerFilter} comparisons or brackets`);
    }
  }
  // In `emails[type eq "work"].value eq "…"` both tests are of one address, where the library would take any two.
  const plain = masked.replaceAll("$", "_S_").replace(COMPARED_PART, "[($1) and $2 $3]");
  try {
    if (plain.includes("].")) throw new SyntaxError();
    return { tree: parse(plain), literals };
  } catch {
    throw refusal('cannot be read. Write comparisons such as userName eq "ada", joined by and, or and not');
  }
}

function toComparison(op: Operator, named: Path, literal: Literal | null): Filter {
  if (literal === null) {
    if (op !== "eq" && op !== "ne") throw refusal("can compare null only with eq and ne");
    return op === "ne" ? { op: "pr", path: named } : { op: "not", filter: { op: "pr", path: named } };
  }
  const last = named.at(-1) as Attribute;
  const implied = last.type === "complex" && subAttributeOf(last, "value");
  const path = implied ? [...named, implied] : named;
  const { type } = implied || last;
  const isEquality = op === "eq" || op === "ne";
  const isSubstring = op === "co" || op === "sw" || op === "ew";
  const value = {
    any: () => literal,
    complex: () => undefined,
    boolean: () => (isEquality ? toBoolean(literal) : undefined),
    dateTime: () => (isSubstring ? undefined : Time.safeParse(literal).data),
    binary: () => (typeof literal === "string" && (isEquality || isSubstring) ? literal : undefined),
    string: () => (typeof literal === "string" ? literal : undefined),
    reference: () => (typeof literal === "string" ? literal : undefined),
  }[type]();
  if (value === undefined)
    throw refusal(`cannot apply ${op} with this value to ${spell(path)}, which is of type ${type}`);
  return { op, path, value };
}

function bind(tree: Parsed, literals: (Literal | null)[], resolve: Resolve): Filter {
  if ("filters" in tree) return { op: tree.op, filters: tree.filters.map((each) => bind(each, literals, resolve)) };
  if (tree.op === "not") return { op: "not", filter: bind(tree.filter, literals, resolve) };

  const name = tree.attrPath.replaceAll("_S_", "$");
  const path = resolve(name);
  const last = path?.at(-1);
  if (!path || !last) throw refusal(`names ${quote(name)}, which is no attribute`);
  if (last.mutability === "writeOnly") throw refusal(`cannot test ${last.name}`);
  if (tree.op === "pr") return { op: "pr", path };
  if (tree.op === "[]")
    return { op: "some", path, filter: bind(tree.valFilter, literals, (each) => pathBelow(last, each)) };
  const literal = typeof tree.compValue === "string" ? literals[Number(tree.compValue)] : tree.compValue;
  return toComparison(tree.op, path, literal ?? null);
}

export function parseFilter(type: ResourceType, text: string): Filter {
  const { tree, literals } = parseGrammar(text);
  return bind(tree, literals, (name) => resolvePath(type, name));
}

/** What stands in the brackets behind `attribute`. */
export function parseValueFilter(attribute: Attribute, text: string): Filter {
  const { tree, literals } = parseGrammar(text);
  return bind(tree, literals, (name) => pathBelow(attribute, name));
}
