import type { CloudFormationCustomResourceEvent } from "aws-lambda";
import { backoff } from "../../../shared/store/table/retry.ts";

export type ResourceStatus = { Status: "SUCCESS" } | { Status: "FAILED"; Reason: string };

/** It never changes: CloudFormation would take another one for a replacement. */
const PHYSICAL_ID = "rolegate-installation";
const PATIENCE_MS = 20_000;

/** Tells CloudFormation the outcome, and nothing else: whoever can describe the stack can read a reply. */
export async function reply(event: CloudFormationCustomResourceEvent, outcome: ResourceStatus): Promise<void> {
  const { StackId, RequestId, LogicalResourceId, ResponseURL } = event;
  const PhysicalResourceId = "PhysicalResourceId" in event ? event.PhysicalResourceId : PHYSICAL_ID;
  // As bytes, because text would get a Content-Type, and the URL is signed for none.
  const body = Buffer.from(JSON.stringify({ ...outcome, StackId, RequestId, LogicalResourceId, PhysicalResourceId }));
  const pause = backoff(PATIENCE_MS);
  for (;;) {
    // The cause is dropped, since it may quote the signed URL.
    const status = await fetch(ResponseURL, { method: "PUT", body, signal: AbortSignal.timeout(5_000) }).then(
      (response) => response.status,
      () => undefined,
    );
    if (status !== undefined && status < 300) return;
    const isRetryable = status === undefined || status >= 500;
    if (!isRetryable || !(await pause())) {
      throw new Error(`CloudFormation did not take the reply (${status ?? "no connection"}).`);
    }
  }
}
