import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import { queueVariable, type Rights, type TableRight, UPLOADS } from "../../functions/runtime/rights.ts";
import { TABLE_INDEXES } from "../../shared/store/table/schema.ts";
import type { Messaging } from "./messaging.ts";
import type { Storage } from "./storage.ts";

/** The store puts and deletes only in transactions, where the audit record goes too. Counts are updated outside. */
const IN_A_TRANSACTION = { "ForAnyValue:StringEquals": { "dynamodb:EnclosingOperation": ["TransactWriteItems"] } };

const GRANTS: Record<TableRight, { action: string; onIndexes?: true; conditions?: Record<string, unknown> }> = {
  get: { action: "BatchGetItem" },
  query: { action: "Query", onIndexes: true },
  put: { action: "PutItem", conditions: IN_A_TRANSACTION },
  update: { action: "UpdateItem" },
  delete: { action: "DeleteItem", conditions: IN_A_TRANSACTION },
  check: { action: "ConditionCheckItem" },
};

function tableStatements({ tableArn }: ITable, rights: readonly TableRight[]): PolicyStatement[] {
  const indexArns = TABLE_INDEXES.map(({ name }) => `${tableArn}/index/${name}`);
  return [...new Set(rights)].map((right) => {
    const { action, onIndexes, conditions } = GRANTS[right];
    const resources = [tableArn, ...(onIndexes ? indexArns : [])];
    return new PolicyStatement({ actions: [`dynamodb:${action}`], resources, conditions });
  });
}

const SECRETS = [
  ["SIGNING_KEY_SECRET", "signingKey"],
  ["FACTOR_KEY_SECRET", "factorKey"],
  ["CREDENTIALS_SECRET", "credentials"],
] as const;

type SecretAction = "GetSecretValue" | "PutSecretValue" | "DescribeSecret";

/** A door's function only reads a secret. The installer and the operator function name what they do to each. */
export interface FunctionRights extends Omit<Rights, "signsTokens" | "readsFactorKey"> {
  signingKey?: readonly SecretAction[];
  factorKey?: readonly SecretAction[];
  credentials?: readonly SecretAction[];
}

/** What a function's role allows, and the variables by which the function finds those resources. */
export function accessOf(
  storage: Storage,
  messaging: Messaging,
  rights: FunctionRights,
): { statements: PolicyStatement[]; environment: Record<string, string> } {
  const { table, bucket } = storage;
  const { sendsTo = [], files = [], publishes } = rights;
  const statements = tableStatements(table, rights.table);
  const environment: Record<string, string> = {};
  const allow = (actions: string[], resource: string): void => {
    statements.push(new PolicyStatement({ actions, resources: [resource] }));
  };

  for (const name of sendsTo) {
    const { queueArn, queueUrl } = messaging.queue(name);
    allow(["sqs:SendMessage"], queueArn);
    environment[queueVariable(name)] = queueUrl;
  }
  if (files.length > 0) environment.BUCKET = bucket.bucketName;
  if (files.includes("write")) allow(["s3:PutObject"], bucket.arnForObjects(`${UPLOADS}*`));
  if (files.includes("read")) {
    allow(["s3:GetObject", "s3:GetObjectVersion"], bucket.arnForObjects("*"));
    // Without it, S3 reports a file that is gone as AccessDenied.
    allow(["s3:ListBucket"], bucket.bucketArn);
  }
  if (publishes && messaging.changeBus) {
    allow(["events:PutEvents"], messaging.changeBus.eventBusArn);
    environment.CHANGES_BUS = messaging.changeBus.eventBusName;
  }
  environment.TABLE_NAME = table.tableName;
  for (const [variable, secret] of SECRETS) {
    const actions = rights[secret]?.map((action) => `secretsmanager:${action}`);
    if (!actions) continue;
    allow(actions, storage[secret].secretArn);
    environment[variable] = storage[secret].secretArn;
  }
  return { statements, environment };
}
