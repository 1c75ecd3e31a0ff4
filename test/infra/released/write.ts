// Records a release's templates: node --import tsx test/infra/released/write.ts CDK_OUT COMMIT
import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { keptResources } from "../support/kept-resources.ts";

const [folder, commit] = process.argv.slice(2);
writeFileSync(new URL(`${commit}.json.gz`, import.meta.url), gzipSync(JSON.stringify(keptResources(folder))), {
  flag: "wx",
});
