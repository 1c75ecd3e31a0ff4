import { readdirSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { gunzipSync } from "node:zlib";
import { fullDiff } from "@aws-cdk/cloudformation-diff";
import { keptResources } from "./support/kept-resources.ts";
import { useSynthesis } from "./support/synthesize.ts";

const app = useSynthesis("infra/app.ts");
const RELEASED = new URL("released/", import.meta.url);
const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

// CloudFormation replaces a resource whose logical id or stack changes. That loses its data or its address, and for a
// route it fails the upgrade, because the new one is created first. Add lines to the file, and never change one.
test("routes and stateful resources keep their stacks and their logical ids", () => {
  const ids = mapValues(keptResources(app.folder), (stack) =>
    mapValues(stack, ({ Type, Properties }) => Properties?.RouteKey ?? Type),
  );
  expect(ids).toEqual(JSON.parse(readFileSync(new URL("logical-ids.json", import.meta.url), "utf8")));
});

const indexesOf = (stacks) => stacks.Rolegate.RolegateTable.Properties.GlobalSecondaryIndexes;

/** What an upgrade would replace or remove, as `cdk diff` judges it, and the indexes if it changes more than one. */
function obstacles(released, today) {
  const found = Object.entries(released).flatMap(([stack, Resources]) =>
    Object.entries(fullDiff({ Resources }, { Resources: today[stack] }).resources.changes)
      .filter(([, { changeImpact }]) => /REPLACE|DESTROY|ORPHAN/.test(changeImpact))
      .map(([id]) => id),
  );
  const missingFrom = (one, other) => other.filter((index) => !one.some((each) => isDeepStrictEqual(each, index)));
  const [before, after] = [indexesOf(released), indexesOf(today)];
  const indexes = [...missingFrom(before, after), ...missingFrom(after, before)].map(({ IndexName }) => IndexName);
  return indexes.length > 1 ? [...found, ...indexes] : found;
}

describe.each(readdirSync(RELEASED).filter((name) => name.endsWith(".gz")))("an upgrade from %s", (name) => {
  const released = JSON.parse(gunzipSync(readFileSync(new URL(name, RELEASED))));

  test("replaces and removes nothing that is kept, and changes at most one index", () => {
    expect(obstacles(released, keptResources(app.folder))).toEqual([]);
  });

  test.each([
    ["a table with a name", ({ RolegateTable }) => (RolegateTable.Properties.TableName = "named"), ["RolegateTable"]],
    ["a secret that is gone", (root) => delete root.RolegateFactorKey, ["RolegateFactorKey"]],
    ["two indexes fewer", (root) => root.RolegateTable.Properties.GlobalSecondaryIndexes.splice(1), ["gsi2", "gsi3"]],
  ])("would be stopped by %s", (_, change, expected) => {
    const today = keptResources(app.folder);
    change(today.Rolegate);
    expect(obstacles(released, today)).toEqual(expect.arrayContaining(expected));
  });
});
