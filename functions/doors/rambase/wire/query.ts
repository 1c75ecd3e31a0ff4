import type { Caller } from "../../../../shared/model/caller.ts";
import { invalid, quote } from "../../../../shared/model/errors.ts";
import { malformed } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { Fields } from "./document.ts";

const ANY = { pattern: /./s, expected: "must not be empty" };
const NUMBER = { pattern: /^\d{1,9}$/, expected: "must be a whole number" };

const PARAMETERS = {
  $access_token: ANY,
  $db: ANY,
  $format: { pattern: /^(json|xml|html)$/i, expected: "must be json, xml or html" },
  $lang: { pattern: /^[a-z]{2,3}$/i, expected: "must be a language code, such as eng or nob" },
  $useMinimumVersion: NUMBER,
  $showDomainDescriptions: { pattern: /^(true|false)$/i, expected: "must be true or false" },
  $select: ANY,
  $expand: ANY,
  $top: { pattern: /^(\d{1,9}|\$max)$/i, expected: "must be a whole number, or $max" },
  $skip: NUMBER,
  $pageKey: ANY,
  $inlinecount: { pattern: /^(allpages|none)$/i, expected: "must be allpages or none" },
  $orderby: ANY,
  $filter: ANY,
  object: ANY,
  field: ANY,
};
type Name = keyof typeof PARAMETERS;
export type Query = Partial<Record<Name, string>>;

const NAMES = new Map(Object.keys(PARAMETERS).map((name) => [name.toLowerCase(), name as Name]));

/** One parameter, unchecked, for what must be known before the caller is: the token, and the format of a refusal. */
export function peek({ query }: HttpRequest, name: Name): string | undefined {
  return [...query].find(([key, value]) => NAMES.get(key.toLowerCase()) === name && value.trim())?.[1].trim();
}

/** An unknown name is refused, because a misspelt `$db` or `$filter` would act on the wrong records. */
export function readQuery(request: HttpRequest): Query {
  const query: Query = {};
  for (const [key, written] of request.query) {
    const name = NAMES.get(key.toLowerCase());
    if (key === "") throw malformed("A query parameter has no name. In a shell, put single quotes round a $.");
    if (!name) throw malformed(`The query parameter ${quote(key)} is not known.`);
    const value = written.trim();
    if (value === "" && name !== "$db") continue;
    if (value.includes("\uFFFD")) throw invalid(name, "format", "must be percent-encoded as UTF-8");
    if (!PARAMETERS[name].pattern.test(value)) throw invalid(name, "format", PARAMETERS[name].expected);
    if ((query[name] ?? value) !== value) throw invalid(name, "duplicate", "is given twice, with different values");
    query[name] = value;
  }
  return query;
}

/** An address below `/system`. It never carries the token. */
export function linkTo({ baseUrl }: HttpRequest, path: string, query: Query = {}): string {
  const pairs = Object.entries(query).filter(([name, value]) => name !== "$access_token" && value !== undefined);
  const text = pairs.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
  return `${baseUrl}/system/${path}${text && `?${text}`}`;
}

export interface Call {
  request: HttpRequest;
  caller: Caller;
  query: Query;
  /** The record that a variable of the path names. No record has the number 0. */
  ref(variable: string): { number: number };
  /** Numbers belong to one organization, so a link keeps `$db`. */
  link(path: string): string;
}

/** The fields that `$select` and `$expand` name. The vendor has fields that we lack, so an unknown one is no error. */
export function selected({ query }: Call, fields: Fields): Fields {
  if (query.$select === undefined) return fields;
  const paths = `${query.$select},${query.$expand ?? ""}`.toLowerCase().split(",");
  const names = new Set(paths.map((path) => path.trim().split(/[./]/)[0]));
  const isWanted = (name: string): boolean =>
    ["*", name, name.replace(/\BDescription$/, "")].some((each) => names.has(each.toLowerCase()));
  return Object.fromEntries(Object.entries(fields).filter(([name]) => isWanted(name)));
}
