import { readdirSync, readFileSync } from "node:fs";

const FILES = ["shared/auth", "shared/use-cases"].flatMap((root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${root}/${name}`),
);

test("the layers above the store pass writes on, and know neither keys nor items", () => {
  const allowed = /^import (type \{ Write \}|.*\/(retry|deadline|transaction-queue)\.ts")/;
  const leaks = FILES.flatMap((file) =>
    readFileSync(file, "utf8")
      .split("\n")
      .filter((line) => /store\/table\/|\bstore\.table\b|@aws-sdk/.test(line) && !allowed.test(line))
      .map((line) => `${file}: ${line}`),
  );
  expect(leaks).toEqual([]);
});
