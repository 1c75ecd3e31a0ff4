import { fallbackRights, OPERATIONS } from "../../functions/operations.ts";
import { DOORS } from "../../functions/runtime/rights.ts";
import { WORKERS } from "../../functions/workers/workers.ts";
import { useSynthesis } from "./support/synthesize.ts";

const app = useSynthesis("infra/app.ts");
const entryOf = ({ door, name }) => `${door}/${name}`;
const entryOfLambda = ({ Properties }) => Properties.Description.replace("rolegate ", "");
const resource = (id) => app.resources.find((each) => each.id === id);

// `cdk synth --strict` has already said so of an app that is ready.
(app.isReady ? test.skip : test)("the app synthesizes without a finding", () => {
  expect({ status: app.status, stderr: app.stderr }).toEqual({ status: 0, stderr: "" });
});

describe("the gateway", () => {
  test("has the routes of the operations table, each to its function and behind the authorizer if it says so", () => {
    const authorizer = `<${app.all("ApiGatewayV2::Authorizer")[0].id}>`;
    const routes = app.all("ApiGatewayV2::Route").map((route) => {
      const { RouteKey, Target, AuthorizationType, AuthorizerId = "" } = route.Properties;
      const lambda = app.follow(route, app.follow(route, Target).Properties.IntegrationUri);
      return [RouteKey, entryOfLambda(lambda), AuthorizationType, app.text(AuthorizerId)];
    });
    const expected = OPERATIONS.flatMap((operation) => {
      const guard = operation.authentication === "none" ? ["NONE", ""] : ["CUSTOM", authorizer];
      return operation.methods.flatMap((method) =>
        operation.paths.map((path) => [`${method} ${path}`, entryOf(operation), ...guard]),
      );
    });
    expect(routes.sort()).toEqual([["$default", "fallback/dispatch", "CUSTOM", authorizer], ...expected].sort());
  });

  test("leaves room below the quota of 300 routes", () => {
    expect(app.all("ApiGatewayV2::Route").length).toBeLessThanOrEqual(270);
  });

  test("has each stack create its routes and integrations in at most four lanes", () => {
    const managed = [...app.all("ApiGatewayV2::Integration"), ...app.all("ApiGatewayV2::Route")];
    const lanesByStack = {};
    const followed = new Set();
    for (const { stack, DependsOn = [] } of managed) {
      const [ahead, ...others] = DependsOn.filter((id) =>
        managed.some((each) => each.id === id && each.stack === stack),
      );
      expect([others, followed.has(stack + ahead)]).toEqual([[], false]);
      if (ahead) followed.add(stack + ahead);
      else lanesByStack[stack] = (lanesByStack[stack] ?? 0) + 1;
    }
    expect(Math.max(...Object.values(lanesByStack))).toBe(4);
  });

  test("asks the authorizer on every request, with or without a credential", () => {
    const [authorizer, ...others] = app.all("ApiGatewayV2::Authorizer");
    expect(others).toEqual([]);
    expect(authorizer.Properties).toMatchObject({
      AuthorizerPayloadFormatVersion: "2.0",
      EnableSimpleResponses: true,
      AuthorizerResultTtlInSeconds: 0,
      IdentitySource: [],
    });
    expect(entryOfLambda(app.follow(authorizer, authorizer.Properties.AuthorizerUri))).toBe("authorizer/authorize");
  });

  test("sends payload 2.0, and waits longer than a function, which waits longer than the store", () => {
    for (const integration of app.all("ApiGatewayV2::Integration")) {
      expect(integration.Properties).toMatchObject({ PayloadFormatVersion: "2.0", TimeoutInMillis: 29_000 });
      expect(app.follow(integration, integration.Properties.IntegrationUri).Properties.Timeout).toBe(28);
    }
  });

  test("alone may invoke the handlers, and may not invoke the operator's functions", () => {
    const api = `<${app.all("ApiGatewayV2::Api")[0].id}>/`;
    const invoked = app.all("Lambda::Permission").map((permission) => {
      expect(permission.Properties.Principal).toBe("apigateway.amazonaws.com");
      expect(app.text(permission.Properties.SourceArn)).toContain(api);
      return entryOfLambda(app.follow(permission, permission.Properties.FunctionName));
    });
    expect(invoked.sort()).toEqual(["authorizer/authorize", "fallback/dispatch", ...OPERATIONS.map(entryOf)].sort());
  });

  test("is throttled, and logs no path, query or header", () => {
    const [{ Properties }] = app.all("ApiGatewayV2::Stage");
    expect(Properties).toMatchObject({
      StageName: "$default",
      AutoDeploy: true,
      DefaultRouteSettings: { ThrottlingRateLimit: 1_000, ThrottlingBurstLimit: 1_250 },
    });
    expect(JSON.parse(Properties.AccessLogSettings.Format).status).toBe("$context.status");
    expect(Properties.AccessLogSettings.Format).not.toMatch(/path|query|header|agent/i);
  });
});

describe("the role of", () => {
  const ON_TABLE = {
    get: ["dynamodb:BatchGetItem <RolegateTable>"],
    query: ["", "/index/gsi1", "/index/gsi2", "/index/gsi3"].map((index) => `dynamodb:Query <RolegateTable>${index}`),
    put: ["dynamodb:PutItem <RolegateTable> in TransactWriteItems"],
    delete: ["dynamodb:DeleteItem <RolegateTable> in TransactWriteItems"],
    update: ["dynamodb:UpdateItem <RolegateTable>"],
    check: ["dynamodb:ConditionCheckItem <RolegateTable>"],
  };
  const WRITES_SECRETS = ["SigningKey", "Credentials"].map((name) => `secretsmanager:PutSecretValue <Rolegate${name}>`);
  const ON_FILES = {
    read: [
      "s3:GetObject <RolegateBucket>/*",
      "s3:GetObjectVersion <RolegateBucket>/*",
      "s3:ListBucket <RolegateBucket>",
    ],
    write: ["s3:PutObject <RolegateBucket>/uploads/*"],
  };
  const queue = (name) => `<Messaging${name.replace("-", "")}>`;
  const onSource = (source) =>
    source === "stream"
      ? [
          ...["DescribeStream", "GetRecords", "GetShardIterator", "ListStreams"].map(
            (each) => `dynamodb:${each} <RolegateTable>`,
          ),
          `sqs:SendMessage ${queue("unpublished-changes")}`,
        ]
      : ["ReceiveMessage", "DeleteMessage", "ChangeMessageVisibility", "GetQueueAttributes"].map(
          (each) => `sqs:${each} ${queue(source)}`,
        );
  const beyondTable = ({ signsTokens, readsFactorKey, sendsTo = [], files = [], publishes, source }) => [
    ...(signsTokens ? ["secretsmanager:GetSecretValue <RolegateSigningKey>"] : []),
    ...(readsFactorKey ? ["secretsmanager:GetSecretValue <RolegateFactorKey>"] : []),
    ...sendsTo.map((name) => `sqs:SendMessage ${queue(name)}`),
    ...files.flatMap((right) => ON_FILES[right]),
    ...(publishes ? ["events:PutEvents <MessagingChanges>"] : []),
    ...(source ? onSource(source) : []),
  ];

  test.each([
    ...[...OPERATIONS, ...WORKERS].map((each) => [entryOf(each), each.table, beyondTable(each)]),
    ["authorizer/authorize", ["get", "query"], []],
    ["fallback/dispatch", fallbackRights(DOORS), []],
    ["operator/operate", ["get", "put", "update", "delete"], WRITES_SECRETS],
    [
      "operator/install",
      ["get", "put", "update", "delete"],
      [
        ...WRITES_SECRETS,
        "secretsmanager:DescribeSecret <RolegateSigningKey>",
        "secretsmanager:DescribeSecret <RolegateFactorKey>",
        "secretsmanager:PutSecretValue <RolegateFactorKey>",
      ],
    ],
  ])("%s allows its rights and no more", (entry, table, others) => {
    const lambda = app.lambda(entry);
    const { Policies, ManagedPolicyArns } = app.follow(lambda, lambda.Properties.Role).Properties;
    const granted = Policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement).flatMap((statement) => {
      const within = statement.Condition?.["ForAnyValue:StringEquals"]["dynamodb:EnclosingOperation"];
      const targets = [statement.Resource].flat().map((each) => app.text(each) + (within ? ` in ${within}` : ""));
      return [statement.Action].flat().flatMap((action) => targets.map((target) => `${action} ${target}`));
    });
    const log = app.text(lambda.Properties.LoggingConfig.LogGroup);
    const expected = [
      `logs:CreateLogStream ${log}`,
      `logs:PutLogEvents ${log}`,
      ...table.flatMap((right) => ON_TABLE[right]),
      ...others,
    ];
    expect(new Set(granted.map((each) => each.replace(/Service(Messaging\w+)[0-9A-F]{8}/, "$1")))).toEqual(
      new Set(expected),
    );
    expect(ManagedPolicyArns).toBeUndefined();
    expect(
      app
        .all("IAM::Policy")
        .filter(
          (policy) => app.follow(policy, policy.Properties.Roles)?.id === lambda.Properties.Role["Fn::GetAtt"][0],
        ),
    ).toEqual([]);
  });
});

describe("the event sources", () => {
  const mappingOf = (worker) =>
    app
      .all("Lambda::EventSourceMapping")
      .find((each) => entryOfLambda(app.follow(each, each.Properties.FunctionName)) === entryOf(worker)).Properties;

  test.each(WORKERS.filter(({ source }) => source !== "stream"))(
    "$name reads a queue that waits for it, and has a dead-letter queue with an alarm",
    (worker) => {
      const { EventSourceArn, FunctionResponseTypes } = mappingOf(worker);
      const queue = resource(app.text(EventSourceArn).slice(1, -1));
      const failed = app.follow(queue, queue.Properties.RedrivePolicy.deadLetterTargetArn);
      expect(FunctionResponseTypes).toEqual(["ReportBatchItemFailures"]);
      expect(queue.Properties.VisibilityTimeout).toBe(6 * app.lambda(entryOf(worker)).Properties.Timeout);
      expect(JSON.stringify(app.all("CloudWatch::Alarm"))).toContain(failed.id);
    },
  );

  test("the publisher gets the stream from its start, and nothing but audit records", () => {
    const mapping = mappingOf(WORKERS.find(({ source }) => source === "stream"));
    expect(mapping).toMatchObject({
      StartingPosition: "TRIM_HORIZON",
      FunctionResponseTypes: ["ReportBatchItemFailures"],
    });
    expect(JSON.parse(mapping.FilterCriteria.Filters[0].Pattern).dynamodb.Keys.pk).toEqual({
      S: [{ prefix: "AUDIT#" }],
    });
  });

  test("the bus of commands and the bucket feed their queues", () => {
    const [rule] = app.all("Events::Rule");
    expect(rule.Properties.EventPattern).toEqual({ source: [{ prefix: "" }] });
    expect(app.text(rule.Properties.Targets[0].Arn)).toMatch(/Messagingcommands/);
    const bucket = resource("RolegateBucket");
    const [notification] = bucket.Properties.NotificationConfiguration.QueueConfigurations;
    expect([app.text(notification.Queue), notification.Filter.S3Key.Rules[0].Value]).toEqual([
      expect.stringMatching(/Messagingimports/),
      "incoming/",
    ]);
    expect(bucket).toMatchObject({
      DeletionPolicy: "RetainExceptOnCreate",
      DependsOn: [expect.stringMatching(/importsPolicy/)],
    });
  });
});

describe("the alarms", () => {
  const alarmsOn = (metric) =>
    app.all("CloudWatch::Alarm").filter(({ Properties }) => JSON.stringify(Properties).includes(`"${metric}"`));

  test("count the faults of this installation alone", () => {
    expect(alarmsOn("Faults").map(({ Properties }) => Properties.Dimensions)).toEqual([
      [{ Name: "installation", Value: { Ref: "RolegateTable" } }],
    ]);
  });

  test.each(WORKERS)("see when $name crashes, is throttled or falls behind", (worker) => {
    const queue = () => app.text(app.all("Lambda::EventSourceMapping").find(isOwn).Properties.EventSourceArn);
    const lambda = app.lambda(entryOf(worker));
    const isOwn = (mapping) => app.follow(mapping, mapping.Properties.FunctionName) === lambda;
    const outputs = Object.entries(app.read(lambda.stack).Outputs);
    const [output] = outputs.find(([, { Value }]) => Value.Ref === lambda.id);
    const watched = {
      Errors: output,
      Throttles: output,
      ...(worker.source === "stream"
        ? { IteratorAge: output }
        : { ApproximateAgeOfOldestMessage: queue().slice(1, -1) }),
    };
    for (const [metric, id] of Object.entries(watched)) {
      expect(alarmsOn(metric).filter((alarm) => JSON.stringify(alarm).includes(id))).toHaveLength(1);
    }
  });
});

describe("the stacks", () => {
  const KEPT = { DeletionPolicy: "RetainExceptOnCreate", UpdateReplacePolicy: "Retain" };

  // CloudFormation takes another logical id for another resource, and would start the service on an empty one.
  test.each([
    ["DynamoDB::Table", ["RolegateTable"]],
    ["S3::Bucket", ["RolegateBucket"]],
    ["SecretsManager::Secret", ["RolegateCredentials", "RolegateFactorKey", "RolegateSigningKey"]],
  ])("keep every %s in the root stack, under a pinned id and with no name of its own", (type, ids) => {
    const found = app.all(type).toSorted((one, other) => one.id.localeCompare(other.id));
    expect(found).toMatchObject(ids.map((id) => ({ id, stack: "Rolegate.template.json", ...KEPT })));
    for (const { Properties } of found)
      expect(Properties.TableName ?? Properties.BucketName ?? Properties.Name).toBeUndefined();
  });

  test("keep the table, under a pinned id", () => {
    expect(resource("RolegateTable")).toMatchObject({
      ...KEPT,
      Properties: {
        BillingMode: "PAY_PER_REQUEST",
        PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
        StreamSpecification: { StreamViewType: "NEW_IMAGE" },
        TimeToLiveSpecification: { AttributeName: "expires", Enabled: true },
        KeySchema: [{ AttributeName: "pk" }, { AttributeName: "sk" }],
        GlobalSecondaryIndexes: ["gsi1", "gsi2", "gsi3"].map((IndexName) => ({
          IndexName,
          KeySchema: [{ AttributeName: `${IndexName}pk` }, { AttributeName: `${IndexName}sk` }],
          Projection: { ProjectionType: "ALL" },
        })),
      },
    });
  });

  test.each(["RolegateCredentials", "RolegateSigningKey", "RolegateFactorKey"])(
    "keep the secret %s, and give it no value",
    (id) => {
      expect(resource(id)).toMatchObject(KEPT);
      expect(Object.keys(resource(id).Properties)).toEqual(["Description"]);
    },
  );

  test("deploy one after another, behind the installer", () => {
    const doors = app.all("CloudFormation::Stack");
    const order = [app.resources.find(({ Type }) => Type === "Custom::RolegateInstallation"), ...doors];
    expect(doors).toHaveLength(DOORS.length);
    expect(doors.map(({ DependsOn }) => DependsOn)).toEqual(order.slice(0, -1).map(({ id }) => [id]));
  });

  test("stay within CloudFormation's limits", () => {
    expect(app.resources.length).toBeLessThanOrEqual(2_500);
    for (const stack of new Set(app.resources.map(({ stack }) => stack))) {
      expect(Object.keys(app.read(stack).Resources).length).toBeLessThanOrEqual(500);
      expect(JSON.stringify(app.read(stack), null, 1).length).toBeLessThan(1_000_000);
    }
  });

  test("run Node 24 on arm64, with a whole core for heavy work", () => {
    for (const operation of OPERATIONS) {
      expect(app.lambda(entryOf(operation)).Properties).toMatchObject({
        Runtime: "nodejs24.x",
        Architectures: ["arm64"],
        Handler: "index.handler",
        MemorySize: operation.heavy ? 1769 : 512,
      });
    }
  });

  test("let every log expire", () => {
    expect(new Set(app.all("Logs::LogGroup").map(({ Properties }) => Properties.RetentionInDays))).toEqual(
      new Set([90]),
    );
  });
});
