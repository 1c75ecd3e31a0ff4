/**
 * The end-to-end test files, below `test/`, that also run against the synthesized bundles. With the files of this folder
 * they must have every function serve a request, and every function that may write, write.
 * A file costs 15 to 45 seconds of processor time, so a door with many functions is better added to `doors.test.ts`.
 */
// biome-ignore format: one line a file
export const SUITE = [
  "functions/every-route.test.ts",
  "functions/gateway/dispatch.test.ts",
];
