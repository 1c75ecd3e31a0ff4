import { build } from "esbuild";

async function packagesOf(handler) {
  const options = { bundle: true, packages: "external", platform: "node", format: "esm", metafile: true, write: false };
  const { metafile } = await build({ ...options, entryPoints: [`functions/${handler}.ts`] });
  return Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
}

// Every request waits for one of these to load. `zod/mini` is a fraction of zod, and only DynamoDB's client is needed.
test.each([
  ["gateway/authorize", []],
  ["doors/authzen/evaluate", []],
  ["doors/authzen/evaluate-batch", []],
  ["doors/rest/sign-in", ["@aws-sdk/client-secrets-manager", "zod"]],
])("of the heavy packages, %s loads %j", async (handler, expected) => {
  const heavy = (await packagesOf(handler)).filter((name) => /^(zod$|@aws-sdk\/client-(?!dynamodb))/.test(name));
  expect([...new Set(heavy)].sort()).toEqual(expected);
});
