import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from "yaml";
import { InvalidError } from "../../shared/model/errors.ts";
import { validate } from "../../shared/model/validate.ts";
import { CliError } from "../io/errors.ts";
import { isObject } from "../io/files.ts";
import { type Problem, RolesFile } from "./schema.ts";

const QUOTE_HINT = 'Put quotes around a value that starts with * or holds { } [ ] or ": ", such as "*.uk".';
const LISTS = new Set(["permissions", "required", "juniors", "allowedIps", "may", "mayNot"]);
const NULLABLE = new Set(["description", "allowedIps", "juniors", "acl", "expectations"]);

const asList = (value: unknown): unknown => (typeof value === "string" ? [value] : value);
const mapValues = (object: object, change: (value: unknown, name: string) => unknown): object =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

/** Every scalar was read as text, so that `007` and `no` stay as written. This types the few that are not text. */
function typed(value: unknown, name = ""): unknown {
  if (name === "scope" || name === "with") return isObject(value) ? mapValues(value, asList) : value;
  if (value === null && NULLABLE.has(name)) return undefined;
  if (Array.isArray(value))
    return value.map((item) => typed(name === "acl" && isObject(item) ? { scope: {}, ...item } : item));
  if (isObject(value)) return mapValues(value, typed);
  if (typeof value !== "string") return value;
  if (name === "requiredLevel" && /^\d+$/.test(value)) return Number(value);
  if (name === "ignoreCase" && /^(true|yes|on|false|no|off)$/i.test(value)) return /^(true|yes|on)$/i.test(value);
  return LISTS.has(name) ? [value] : value;
}

/** A value that was left out is nothing, and so is `null` outside a scope. */
function markNulls(document: Document): void {
  visit(document, {
    Scalar(key, scalar, path) {
      if (key === "key" || scalar.type !== "PLAIN") return;
      const [outer, own] = [path.at(-3), path.at(-1)].map((pair) => String(Object(pair).key));
      const isField = NULLABLE.has(own ?? "") && outer !== "scope" && outer !== "with";
      if (scalar.value === "" || (isField && /^(~|null)$/i.test(String(scalar.value)))) scalar.value = null;
    },
  });
}

/** Where the deepest part of `field` that exists begins. A scope's key may itself hold dots. */
function offsetOf(document: Document, node: unknown, field: string): number | undefined {
  if (isAlias(node)) return offsetOf(document, node.resolve(document), field);
  const children: [string, unknown, unknown][] = isMap(node)
    ? node.items.map(({ key, value }) => [String(key), key, value])
    : isSeq(node)
      ? node.items.map((item, index) => [String(index), item, item])
      : [];
  const child = children.find(([name]) => field === name) ?? children.find(([name]) => field.startsWith(`${name}.`));
  if (!child) return undefined;
  const [name, start, value] = child;
  return offsetOf(document, value, field.slice(name.length + 1)) ?? (start as Node | null)?.range?.[0];
}

export function readRolesFile(name: string, source: string): RolesFile {
  const lineCounter = new LineCounter();
  const options = { schema: "failsafe", merge: true, lineCounter, prettyErrors: false, logLevel: "error" } as const;
  const document = parseDocument(source.replace(/\r\n?/g, "\n"), options);
  const at = (offset = 0): string => `${name}:${Math.max(1, lineCounter.linePos(offset).line)}`;
  const locate = (field: string): string => at(offsetOf(document, document.contents, field));
  const fail = (details: string[], hint: string): never => {
    throw new CliError(`${name} cannot be used. Nothing was changed.`, { details: details.slice(0, 50), hint });
  };
  const refuse = (problems: Problem[]): void => {
    const details = problems.map(({ field, message }) => `${locate(field)}: ${field}: ${message}`);
    if (details.length > 0) fail(details, "Correct the file. `rolegate plan --help` shows its form.");
  };

  const syntax = [...document.errors, ...document.warnings].map(({ pos, code, message }) =>
    code === "MULTIPLE_DOCS" ? `${at(pos[0])}: a second document starts here` : `${at(pos[0])}: ${message}`,
  );
  const anchors = new Set<string>();
  visit(document, {
    Node(_, node, path) {
      if (!isAlias(node)) anchors.add(node.anchor ?? "");
      else if (!anchors.has(node.source) || path.some((outer) => Object(outer).anchor === node.source)) {
        syntax.push(`${at(node.range?.[0])}: *${node.source} is read as an alias, and has no anchor before it`);
      }
    },
    Pair(_, { key }) {
      if (!isScalar(key)) syntax.push(`${at((key as Node | null)?.range?.[0])}: a key must be text`);
    },
  });
  if (syntax.length > 0) fail(syntax, QUOTE_HINT);
  if (!isMap(document.contents)) refuse([{ field: "roles", message: "is required" }]);

  markNulls(document);
  try {
    return { ...validate(RolesFile, typed(document.toJS({ maxAliasCount: 10_000 }))), refuse, locate };
  } catch (error) {
    if (error instanceof InvalidError) refuse(error.problems);
    return fail([(error as Error).message], "Check its anchors and aliases.");
  }
}
