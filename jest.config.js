export default {
  testEnvironment: "node",
  // With the source, so that watch mode sees it change and coverage counts files that no test loads.
  roots: ["test", "shared", "functions", "infra", "cli"].map((folder) => `<rootDir>/${folder}`),
  testMatch: ["**/*.test.ts"],
  // Those need a download: `npm run test:deployed`, `test:browser` and `test:package`.
  testPathIgnorePatterns: ["<rootDir>/test/deployed/", "<rootDir>/test/browser/", "<rootDir>/test/package/"],
  extensionsToTreatAsEsm: [".ts"],
  transform: { "\\.ts$": ["@swc/jest", { jsc: { target: "es2023" } }] },
  globalSetup: "<rootDir>/test/support/start-dynamodb.js",
  globalTeardown: "<rootDir>/test/support/stop-dynamodb.js",
  coverageProvider: "v8",
  collectCoverageFrom: ["{shared,functions,infra,cli}/**/*.ts"],
  coverageReporters: ["text-summary", "html"],
  testTimeout: 120_000,
  // One DynamoDB Local serves all files, and more workers would only queue at it.
  maxWorkers: 2,
  workerIdleMemoryLimit: "1GB",
};
