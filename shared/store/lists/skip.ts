import { QueryCommand } from "@aws-sdk/lib-dynamodb";
import type { Store } from "../store.ts";
import { type ListOrder, range } from "../table/keys.ts";
import { asBusy } from "../table/retry.ts";

/** Each passes over at most 1 MB. */
export const SKIP_QUERIES = 128;

/** The place of the last record passed, or that the list ended first, or that it was too far to go. */
export type Skipped = { after: string } | "ended" | "too-far";

/** Passes over the first `count` users. DynamoDB counts them itself, so none is sent or parsed. */
export async function skipUsers(
  { table }: Store,
  organizationId: string,
  { order, descending }: { order: ListOrder; descending?: boolean },
  count: number,
): Promise<Skipped> {
  const { index, pk } = range.collection("USERS", organizationId, order);
  let start: Record<string, unknown> | undefined;
  let left = count;
  for (let queries = 0; queries < SKIP_QUERIES; queries++) {
    const reply = await table.client
      .send(
        new QueryCommand({
          TableName: table.name,
          IndexName: index,
          Select: "COUNT",
          KeyConditionExpression: "#pk = :pk",
          ExpressionAttributeNames: { "#pk": `${index}pk` },
          ExpressionAttributeValues: { ":pk": pk },
          ScanIndexForward: !descending,
          Limit: left,
          ExclusiveStartKey: start,
        }),
      )
      .catch(asBusy);
    start = reply.LastEvaluatedKey;
    if (!start) return "ended";
    left -= reply.Count ?? 0;
    if (left === 0) return { after: String(start[`${index}sk`]) };
  }
  return "too-far";
}
