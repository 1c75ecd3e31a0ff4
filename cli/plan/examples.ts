import type { Pattern } from "../../shared/engine/pattern.ts";
import { conditionMatches, type Scope } from "../../shared/guard/scopes.ts";
import { foldCase } from "../../shared/model/text.ts";
import type { RequestSet } from "./request-set.ts";

export interface Example {
  action: string;
  parameters: [name: string, values: string[]][];
}

/** Fills a wildcard. It is unlikely to be in any pattern, so only another wildcard matches it. */
const FILLER = "…";
const MOST_TRIES = 2_000;

function* product<Item>(choices: Item[][], chosen: Item[] = []): Generator<Item[]> {
  const next = choices[chosen.length];
  if (!next) yield chosen;
  else for (const item of next) yield* product(choices, [...chosen, item]);
}

/** A text that fits all of the patterns, if there is one. */
function sample(patterns: Pattern[]): string {
  const literal = patterns.find(({ length }) => length === 1)?.[0];
  if (literal !== undefined) return literal;
  const longest = (index: number): string =>
    patterns
      .map((pattern) => pattern.at(index) ?? "")
      .reduce((one, other) => (other.length > one.length ? other : one));
  return [longest(0), ...patterns.flatMap((pattern) => pattern.slice(1, -1)), longest(-1)].join(FILLER);
}

/** Texts that meet all of the conditions. */
function samples(conditions: Scope): string[] {
  const found = new Set<string>();
  for (const patterns of product(conditions.map((condition) => condition.patterns))) {
    const text = sample(patterns);
    found.add(text);
    if (conditions.some(({ ignoreCase }) => ignoreCase)) {
      found.add(text.toUpperCase()).add(text.replace(/\p{Ll}(?=\P{Ll}*$)/u, (letter) => letter.toUpperCase()));
    }
  }
  return [...found].filter((text) => conditions.every((condition) => conditionMatches(condition, text)));
}

function requiredFor(action: string, refused: RequestSet[]): string[] {
  return refused.flatMap(({ without, actions }) =>
    without.length > 0 && actions.every((condition) => conditionMatches(condition, action)) ? without : [],
  );
}

/**
 * A request in `set` that passes `test`. It tries every combination of the set's patterns, and adds the parameters
 * without which the request would be in `refused`.
 */
export function findExample(
  set: RequestSet,
  refused: RequestSet[],
  test: (example: Example) => boolean,
): Example | "none" | "too-many" {
  const names = new Map(set.scope.map(({ parameter, name }) => [parameter, name]));
  const choices = [...names].map(([parameter, name]) =>
    samples(set.scope.filter((condition) => condition.parameter === parameter)).map(
      (value): Example["parameters"][number] => [name, [value]],
    ),
  );
  if (choices.some(({ length }) => length === 0)) return "none";
  const settled = new Set([...names.keys(), ...set.without.map(foldCase)]);
  let tries = 0;
  for (const action of samples(set.actions)) {
    const needed = [...new Set(requiredFor(action, refused).map(foldCase))].filter((name) => !settled.has(name));
    // Without organizationId, a request is for the user's own organization, which a deny may name. So try another too.
    const more = settled.has("organizationid") ? [needed] : [needed, [...needed, "organizationId"]];
    for (const chosen of product(choices)) {
      if (++tries > MOST_TRIES) return "too-many";
      for (const extra of more) {
        const example: Example = {
          action,
          parameters: [...chosen, ...extra.map((name): [string, string[]] => [name, [FILLER]])],
        };
        if (test(example)) return example;
      }
    }
  }
  return "none";
}
