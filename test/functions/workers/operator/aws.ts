import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { DeleteTableCommand } from "@aws-sdk/client-dynamodb";
import { confine } from "../../../../infra/local/rights.ts";
import { createStore } from "../../../../shared/store/store.ts";
import { ensureTable } from "../../../../shared/store/table/schema.ts";
import { createClient } from "../../../../shared/store/table/table.ts";

const credentials = { accessKeyId: "operatortest", secretAccessKey: "local" };
const connect = () => createClient({ endpoint: process.env.DYNAMODB_ENDPOINT, region: "us-east-1", credentials });

/** The three calls of Secrets Manager that we make. A secret is its versions, the current one first. */
function answer(secrets, action, { SecretId, SecretString, ClientRequestToken }) {
  const versions = secrets[SecretId];
  if (!versions) return "ResourceNotFoundException";
  if (action === "GetSecretValue")
    return versions[0] ? { SecretString: versions[0].value } : "ResourceNotFoundException";
  if (action === "DescribeSecret") {
    const stages = versions.slice(0, 2).map(({ id }, age) => [id, [age === 0 ? "AWSCURRENT" : "AWSPREVIOUS"]]);
    return stages.length > 0 ? { VersionIdsToStages: Object.fromEntries(stages) } : {};
  }
  if (action !== "PutSecretValue" || !/^[a-z\d-]{32,64}$/.test(ClientRequestToken)) return "ValidationException";
  const earlier = versions.find(({ id }) => id === ClientRequestToken);
  if (earlier) return earlier.value === SecretString ? {} : "ResourceExistsException";
  versions.unshift({ id: ClientRequestToken, value: SecretString });
  return {};
}

/** For each test: a new table, and on loopback three empty secrets and the URL that takes a custom resource's reply. */
export function useAws() {
  const aws = {
    environment: {},
    secrets: {},
    /** Each `Action secret`, or `Reply`. */
    calls: [],
    replies: [],
    /** Sees each call first. It may wait, and may return the name of an error to answer with. */
    intercept: undefined,
    secret: (name) => JSON.parse(aws.secrets[name][0].value),

    /** With `rights`, held to them as its role would be. */
    directory(rights, prepare = () => {}) {
      const client = rights ? confine(connect(), "under test", rights) : connect();
      prepare(client);
      return { store: createStore(client, aws.environment.TABLE_NAME), now: Date.now };
    },

    customResourceEvent: (RequestType, more = {}) => ({
      RequestType,
      ResponseURL: `${aws.environment.AWS_ENDPOINT_URL}/reply?signature=presigned`,
      StackId: "stack",
      RequestId: "request",
      LogicalResourceId: "Installation",
      ...more,
    }),
  };

  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request));
    const action = request.headers["x-amz-target"]?.split(".")[1];
    const call = action ? `${action} ${body.SecretId}` : "Reply";
    aws.calls.push(call);
    const error = await aws.intercept?.(call);
    if (!action) {
      // S3 refuses a header that the URL was not signed for.
      const status = error ? 500 : request.method !== "PUT" || request.headers["content-type"] ? 403 : 200;
      if (status === 200) aws.replies.push(body);
      return response.writeHead(status).end();
    }
    const result = error || answer(aws.secrets, action, body);
    const failed = typeof result === "string";
    response.writeHead(failed ? 400 : 200, { "content-type": "application/x-amz-json-1.1" });
    response.end(JSON.stringify(failed ? { __type: result, message: "Refused." } : result));
  });

  beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
  afterAll(() => {
    server.close();
    server.closeAllConnections();
  });

  beforeEach(async () => {
    Object.assign(aws, {
      secrets: { credentials: [], signing: [], factors: [] },
      calls: [],
      replies: [],
      intercept: undefined,
    });
    aws.environment = {
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: credentials.accessKeyId,
      AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
      AWS_ENDPOINT_URL: `http://127.0.0.1:${server.address().port}`,
      AWS_ENDPOINT_URL_DYNAMODB: process.env.DYNAMODB_ENDPOINT,
      TABLE_NAME: `operator-${randomUUID()}`,
      CREDENTIALS_SECRET: "credentials",
      SIGNING_KEY_SECRET: "signing",
      FACTOR_KEY_SECRET: "factors",
    };
    // A developer's own profile must not win over the made-up credentials, or name another endpoint.
    for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
    Object.assign(process.env, aws.environment, { AWS_CONFIG_FILE: "/dev/null" });
    await ensureTable(connect(), aws.environment.TABLE_NAME);
  });
  afterEach(() => connect().send(new DeleteTableCommand({ TableName: aws.environment.TABLE_NAME })));

  return aws;
}
