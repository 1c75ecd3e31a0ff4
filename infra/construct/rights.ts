import type { ITable } from "aws-cdk-lib/aws-dynamodb";
import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import type { TableRight } from "../../functions/runtime/rights.ts";
import { TABLE_INDEXES } from "../../shared/store/table/schema.ts";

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

export function tableStatements({ tableArn }: ITable, rights: readonly TableRight[]): PolicyStatement[] {
  const indexArns = TABLE_INDEXES.map(({ name }) => `${tableArn}/index/${name}`);
  return [...new Set(rights)].map((right) => {
    const { action, onIndexes, conditions } = GRANTS[right];
    const resources = [tableArn, ...(onIndexes ? indexArns : [])];
    return new PolicyStatement({ actions: [`dynamodb:${action}`], resources, conditions });
  });
}

export type SecretAction = "GetSecretValue" | "PutSecretValue" | "DescribeSecret";

export function secretStatement({ secretArn }: ISecret, actions: readonly SecretAction[]): PolicyStatement {
  return new PolicyStatement({ actions: actions.map((action) => `secretsmanager:${action}`), resources: [secretArn] });
}
