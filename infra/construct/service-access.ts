import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { Rights } from "../../functions/runtime/rights.ts";
import { queueVariable, UPLOADS } from "../../functions/runtime/rights.ts";
import type { Messaging } from "./messaging.ts";
import type { Storage } from "./storage.ts";

export interface ServiceAccess {
  statements: PolicyStatement[];
  environment: Record<string, string>;
}

/** What a function's grants on queues, files and events come to. */
export function serviceAccess(
  { bucket }: Storage,
  messaging: Messaging,
  { sendsTo = [], files = [], publishes }: Rights,
): ServiceAccess {
  const access: ServiceAccess = { statements: [], environment: {} };
  const allow = (actions: string[], resource: string): void => {
    access.statements.push(new PolicyStatement({ actions, resources: [resource] }));
  };
  for (const name of sendsTo) {
    const { queueArn, queueUrl } = messaging.queue(name);
    allow(["sqs:SendMessage"], queueArn);
    access.environment[queueVariable(name)] = queueUrl;
  }
  if (files.length > 0) access.environment.BUCKET = bucket.bucketName;
  if (files.includes("write")) allow(["s3:PutObject"], bucket.arnForObjects(`${UPLOADS}*`));
  if (files.includes("read")) {
    allow(["s3:GetObject", "s3:GetObjectVersion"], bucket.arnForObjects("*"));
    // Without it, S3 reports a file that is gone as AccessDenied.
    allow(["s3:ListBucket"], bucket.bucketArn);
  }
  if (publishes && messaging.changeBus) {
    allow(["events:PutEvents"], messaging.changeBus.eventBusArn);
    access.environment.CHANGES_BUS = messaging.changeBus.eventBusName;
  }
  return access;
}
