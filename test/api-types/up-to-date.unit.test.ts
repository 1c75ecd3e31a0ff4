import { readFileSync } from "node:fs";
import { FILE, generate } from "./generate.ts";

test("the API's types are those that `npm run api-types` would write", async () => {
  expect(readFileSync(FILE, "utf8")).toBe(await generate());
});
