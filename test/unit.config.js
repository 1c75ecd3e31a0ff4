import base from "../jest.config.js";

// These need no DynamoDB Local, and so no Java. `npm test` runs them too.
const { globalSetup: _, globalTeardown: __, ...shared } = base;

// No URL, so that a test which does want a table fails at once, and never falls back on AWS's own address.
process.env.DYNAMODB_ENDPOINT = "a unit test has no table";

export default { ...shared, rootDir: "..", testMatch: ["**/*.unit.test.ts"] };
