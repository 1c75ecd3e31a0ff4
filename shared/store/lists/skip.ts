import { invalid } from "../../model/errors.ts";
import type { Store } from "../store.ts";
import { type ListOrder, range } from "../table/keys.ts";
import { encodeCursor } from "./cursor.ts";

/** Each query passes over at most 1 MB. */
const SKIP_QUERIES = 128;

/** The cursor after the first `count` users, unless the list ends before. DynamoDB counts them and sends none. */
export async function skipUsers(
  { table }: Store,
  organizationId: string,
  { order, descending }: { order: ListOrder; descending?: boolean },
  count: number,
): Promise<string | undefined> {
  const { index, pk } = range.collection("USERS", organizationId, order);
  let start: Record<string, unknown> | undefined;
  let left = count;
  for (let queries = 0; queries < SKIP_QUERIES; queries++) {
    const reply = await table.query({
      IndexName: index,
      Select: "COUNT",
      KeyConditionExpression: "#pk = :pk",
      ExpressionAttributeNames: { "#pk": `${index}pk` },
      ExpressionAttributeValues: { ":pk": pk },
      ScanIndexForward: !descending,
      Limit: left,
      ExclusiveStartKey: start,
    });
    start = reply.LastEvaluatedKey;
    if (!start) return undefined;
    left -= reply.Count ?? 0;
    if (left === 0) return encodeCursor({ order, descending }, String(start[`${index}sk`]));
  }
  throw invalid("offset", "limit", `lies behind more than ${SKIP_QUERIES} MB of users. Page with a cursor`);
}
