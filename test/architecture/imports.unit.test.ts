import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

/** Each layer, with those that it may import. `docs/contributing/architecture.md` draws them. */
const DOMAIN = ["model", "engine", "guard", "store", "auth", "use-cases"].map((name) => `shared/${name}/`);
const [MODEL, ENGINE, GUARD, STORE, AUTH, USE_CASES] = DOMAIN;
const API_TYPES = "api-types/";
const MAY_IMPORT = {
  [API_TYPES]: [],
  [MODEL]: [],
  [ENGINE]: [MODEL],
  [GUARD]: [MODEL, ENGINE],
  [STORE]: [MODEL, ENGINE],
  [AUTH]: [MODEL, STORE],
  [USE_CASES]: DOMAIN,
  "functions/runtime/": DOMAIN,
  "functions/formats/": [...DOMAIN, "functions/runtime/"],
  "functions/doors/": [...DOMAIN, "functions/runtime/", "functions/formats/"],
  "functions/workers/": [...DOMAIN, "functions/runtime/", "functions/formats/", "functions/doors/"],
  "functions/operations.ts": ["functions/runtime/", "functions/doors/"],
  "functions/gateway/": [...DOMAIN, "functions/runtime/", "functions/doors/", "functions/operations.ts"],
  "infra/": ["shared/", "functions/"],
  "cli/main.ts": ["cli/", "infra/local/"],
  "cli/plan/": ["cli/", API_TYPES, MODEL, ENGINE, GUARD],
  "cli/": [API_TYPES, MODEL, ENGINE],
  "console/": [API_TYPES],
};

const FILES = ["shared", "functions", "infra", "api-types", "cli", "console"].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => posix.join(root, name)),
);

/** Pairs of files, for `import`, `import type`, `import()` and `export … from`. */
const IMPORTS = FILES.flatMap((file) =>
  [...readFileSync(file, "utf8").matchAll(/\b(?:from|import)\s*\(?"(\.[^"]+)"/g)].map(([, path]) => [
    file,
    posix.join(posix.dirname(file), path),
  ]),
);

/** The two folders in which the paths part. The files that lie directly in a folder count as one more. */
function branchesOf(one, other) {
  const [left, right] = [one, other].map((file) => [...posix.dirname(file).split("/"), "*"]);
  const depth = left.findIndex((name, at) => name !== right[at]);
  return depth < 0 ? undefined : [left, right].map((names) => names.slice(0, depth + 1).join("/"));
}

/** The imports that lie on a cycle of folders. */
function inCycles(imports) {
  const edges = imports.map((pair) => ({ pair, branches: branchesOf(...pair) })).filter(({ branches }) => branches);
  const next = new Map();
  for (const { branches } of edges) next.set(branches[0], new Set(next.get(branches[0])).add(branches[1]));
  const leadsTo = (from, to) => {
    const reached = new Set([from]);
    for (const each of reached) for (const other of next.get(each) ?? []) reached.add(other);
    return reached.has(to);
  };
  return edges.filter(({ branches: [from, to] }) => leadsTo(to, from)).map(({ pair }) => pair);
}

const layerOf = (file) => Object.keys(MAY_IMPORT).find((layer) => file.startsWith(layer));

test("every file lies in a layer", () => {
  expect(FILES.filter((file) => !layerOf(file))).toEqual([]);
});

test("a layer imports only those below it", () => {
  expect(IMPORTS.length).toBeGreaterThan(FILES.length);
  const isAllowed = ([from, to]) => [layerOf(from), ...MAY_IMPORT[layerOf(from)]].some((each) => to.startsWith(each));
  expect(IMPORTS.filter((pair) => !isAllowed(pair))).toEqual([]);
});

test("no door imports another, except the one that describes them all", () => {
  const doorOf = (file) => /^functions\/doors\/([^/]+)/.exec(file)?.[1];
  const across = IMPORTS.filter(([from, to]) => doorOf(from) && doorOf(to) && doorOf(from) !== doorOf(to));
  expect([...new Set(across.map(([from]) => from))]).toEqual(["functions/doors/openapi/apis.ts"]);
});

test("no two folders import each other, directly or through others", () => {
  expect(inCycles(IMPORTS)).toEqual([]);
});

test.each([
  ["siblings", ["a/b/1.ts", "a/c/d/2.ts"], ["a/c/3.ts", "a/b/4.ts"]],
  ["a folder and one inside it", ["a/1.ts", "a/b/2.ts"], ["a/b/2.ts", "a/3.ts"]],
  ["three", ["a/1.ts", "b/1.ts"], ["b/1.ts", "c/1.ts"], ["c/1.ts", "a/2.ts"]],
])("a cycle of %s is found", (_, ...imports) => {
  expect(inCycles([...imports, ["a/1.ts", "z/1.ts"]])).toEqual(imports);
});
