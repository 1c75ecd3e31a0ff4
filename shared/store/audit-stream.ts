import type { DynamoDBRecord } from "aws-lambda";
import type { StoredAudit } from "./audit.ts";
import { fromItem } from "./table/item.ts";
import { key } from "./table/keys.ts";

const { pk: PREFIX, sk: PART } = key.audit("");

/** `isNewAuditRecord` as a filter of Lambda's. No other item leaves the stream: those hold hashes. */
export const AUDIT_FILTER = {
  eventName: ["INSERT"],
  dynamodb: { Keys: { pk: { S: [{ prefix: PREFIX }] }, sk: { S: [PART] } } },
};

export function isNewAuditRecord({ eventName, dynamodb }: DynamoDBRecord): boolean {
  const { pk, sk } = dynamodb?.Keys ?? {};
  return eventName === "INSERT" && pk?.S?.startsWith(PREFIX) === true && sk?.S === PART;
}

export function auditRecordIn({ dynamodb }: DynamoDBRecord): StoredAudit {
  const { format, doc } = dynamodb?.NewImage ?? {};
  return fromItem<StoredAudit>({ ...key.audit(""), format: Number(format?.N), doc: doc?.S });
}
