import { matches, type Pattern } from "../../shared/engine/pattern.ts";
import { foldCase } from "../../shared/model/text.ts";
import type { Bound, Region } from "./request-set.ts";

export interface Example {
  action: string;
  parameters: [name: string, values: string[]][];
}

/** Fills a wildcard. It is unlikely to be in any pattern, so only another wildcard matches it. */
export const FILLER = "…";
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

function samples(bounds: Pick<Bound, "patterns" | "ignoreCase">[]): string[] {
  const found = new Set<string>();
  for (const patterns of product(bounds.map((bound) => bound.patterns))) {
    const text = sample(patterns);
    found.add(text);
    if (bounds.some(({ ignoreCase }) => ignoreCase)) {
      found.add(text.toUpperCase()).add(text.replace(/\p{Ll}(?=\P{Ll}*$)/u, (letter) => letter.toUpperCase()));
    }
  }
  return [...found].filter((text) =>
    bounds.every(({ patterns, ignoreCase }) =>
      patterns.some((each) => matches(each, ignoreCase ? foldCase(text) : text)),
    ),
  );
}

/**
 * A request within the region that passes `test`, trying each of its patterns with each other. `required` gives the
 * parameters that an action cannot do without.
 */
export function findExample(
  region: Region,
  required: (action: string) => string[],
  test: (example: Example) => boolean,
): Example | "none" | "too-many" {
  const names = new Map(region.bounds.map(({ parameter, name }) => [parameter, name]));
  const choices = [...names].map(([parameter, name]) =>
    samples(region.bounds.filter((bound) => bound.parameter === parameter)).map(
      (value): Example["parameters"][number] => [name, [value]],
    ),
  );
  if (choices.some(({ length }) => length === 0)) return "none";
  const settled = new Set([...names.keys(), ...region.without.map(foldCase)]);
  let tries = 0;
  for (const action of samples(region.actions.map(({ patterns }) => ({ patterns, ignoreCase: false })))) {
    const needed = [...new Set(required(action).map(foldCase))].filter((name) => !settled.has(name));
    // Left out, it stands for the user's own organization, which a deny may name.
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
