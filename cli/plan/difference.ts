import { ANYTHING, matches } from "../../shared/engine/pattern.ts";
import { foldCase } from "../../shared/model/text.ts";
import { type Example, findExample } from "./examples.ts";
import {
  type Bound,
  covers,
  coversActions,
  describeRegion,
  excludes,
  intersect,
  type Region,
  type Standing,
} from "./request-set.ts";

/** Access that one standing has and the other lacks. */
export interface Difference {
  access: string;
  /** Parts of `access` that another allow or a deny speaks of. If they change too, that is a difference of its own. */
  except: string[];
  /** The engine has decided some request within it differently. Otherwise a difference could not be ruled out. */
  certain: boolean;
  /** The roles that lead to the allow. */
  roles: string[];
}

export function requiredIn({ blocks }: Standing, action: string): string[] {
  return blocks.flatMap(({ without, actions }) =>
    without.length > 0 && actions.every(({ patterns }) => patterns.some((each) => matches(each, action)))
      ? without
      : [],
  );
}

/** A request without a required parameter is denied, so the region is as good as scoped by it. */
function withRequired(region: Region, blocks: Region[]): Region {
  const names = blocks.flatMap((block) =>
    block.without.length > 0 && coversActions(block, region) ? block.without : [],
  );
  const bounds = names.map((name) => ({
    name,
    parameter: foldCase(name),
    ignoreCase: false,
    texts: ["*"],
    patterns: [ANYTHING],
  }));
  return { ...region, bounds: [...region.bounds, ...bounds] };
}

function only(bound: Bound, keep: (index: number) => boolean): Bound {
  return {
    ...bound,
    texts: bound.texts.filter((_, at) => keep(at)),
    patterns: bound.patterns.filter((_, at) => keep(at)),
  };
}

/** Drops each value with which the region is empty, or lies within one of `others`. Undefined if nothing is left. */
function trim(region: Region, others: Region[]): Region | undefined {
  const isVoid = (part: Region): boolean => excludes(part, part) || others.some((other) => covers(other, part));
  if (isVoid(region)) return undefined;
  let { bounds } = region;
  for (const [index, bound] of region.bounds.entries()) {
    const left = only(
      bound,
      (at) =>
        !isVoid({
          ...region,
          bounds: bounds.with(
            index,
            only(bound, (each) => each === at),
          ),
        }),
    );
    if (left.patterns.length === 0) return undefined;
    bounds = bounds.with(index, left);
  }
  return { ...region, bounds };
}

function added<Item extends Region>(items: Item[], known: Region[]): Item[] {
  const keyOf = ({ actions, bounds, without }: Region): string => JSON.stringify([actions[0]?.name, bounds, without]);
  // Regions of a role that has not changed share their parts, and need no closer look.
  const same = new Set(known.map(({ actions, without }) => (without.length > 0 ? without : actions)));
  const fresh = items.filter(({ actions, without }) => !same.has(without.length > 0 ? without : actions));
  const keys = new Set(fresh.length > 0 ? known.map(keyOf) : []);
  return fresh.filter((item) => !keys.has(keyOf(item)));
}

/** What `to` allows and `from` does not: its new allows, and its allows where a block has gone. */
export function differences(from: Standing, to: Standing, differs: (example: Example) => boolean): Difference[] {
  const lifted = added(from.blocks, to.blocks);
  const candidates = [
    ...added(to.allows, from.allows).map((allow) => ({ allow, region: allow as Region, had: from.allows as Region[] })),
    ...lifted.flatMap((block) =>
      to.allows
        .filter((allow) => !excludes(allow, block))
        .map((allow) => ({ allow, region: intersect(allow, block), had: [] })),
    ),
  ];
  const found: { region: Region; difference: Difference }[] = [];
  for (const { allow, region: whole, had } of candidates) {
    const near = (others: Region[]): Region[] => others.filter((other) => !excludes(allow, other));
    const [blocks, held] = [near(to.blocks), near(had)];
    const open = trim(withRequired(whole, blocks), blocks);
    if (!open || held.some((other) => covers(other, open))) continue;

    const region = trim(open, held);
    if (!region) {
      // Each value was allowed alone. An allow needs all of a request's values, so one with several may differ.
      const access = `${describeRegion(open)}, for several values in one request`;
      found.push({ region: open, difference: { access, except: [], certain: false, roles: allow.roles } });
      continue;
    }
    const isWhole = ({ difference, region: wider }: (typeof found)[number]): boolean =>
      difference.certain && difference.except.length === 0 && covers(wider, region);
    if (found.some(isWhole)) continue;
    const overlapping = [...held, ...blocks].filter((other) => !excludes(region, other));
    const difference = {
      access: describeRegion(region),
      except: [...new Set(overlapping.map(describeRegion))],
      certain: typeof findExample(region, (action) => requiredIn(to, action), differs) === "object",
      roles: allow.roles,
    };
    found.push({ region, difference });
  }
  return found.map(({ difference }) => difference);
}
