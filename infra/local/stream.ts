import { DescribeTableCommand, type DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  DescribeStreamCommand,
  type DynamoDBStreamsClient,
  GetRecordsCommand,
  GetShardIteratorCommand,
} from "@aws-sdk/client-dynamodb-streams";
import type { DynamoDBRecord } from "aws-lambda";
import { isNewAuditRecord } from "../../shared/store/audit-stream.ts";
import type { DataFolder } from "./data-folder.ts";

/** Gives false if the records are to be delivered again. */
type Deliver = (records: DynamoDBRecord[]) => Promise<boolean>;

/** Delivers one page of each shard, and says whether there may be more. */
export type PollStream = (deliver: Deliver) => Promise<boolean>;

/** Reads the table's stream as Lambda's mapping would, and keeps its place in the data folder. */
export async function openStream(
  table: DynamoDBClient,
  TableName: string,
  streams: DynamoDBStreamsClient,
  data: DataFolder,
): Promise<PollStream> {
  const StreamArn = (await table.send(new DescribeTableCommand({ TableName }))).Table?.LatestStreamArn ?? "";
  /** By shard, the last sequence number that was delivered. */
  const positions = data.read<Record<string, string>>("stream.json") ?? {};

  async function iteratorOf(ShardId: string): Promise<string | undefined> {
    const SequenceNumber = positions[ShardId];
    const ShardIteratorType = SequenceNumber ? "AFTER_SEQUENCE_NUMBER" : "TRIM_HORIZON";
    try {
      const input = { StreamArn, ShardId, ShardIteratorType, SequenceNumber } as const;
      return (await streams.send(new GetShardIteratorCommand(input))).ShardIterator;
    } catch (error) {
      if (!SequenceNumber || (error as Error).name !== "TrimmedDataAccessException") throw error;
      delete positions[ShardId];
      return iteratorOf(ShardId);
    }
  }

  return async (deliver) => {
    const { StreamDescription } = await streams.send(new DescribeStreamCommand({ StreamArn }));
    let hasMore = false;
    for (const { ShardId = "" } of StreamDescription?.Shards ?? []) {
      const ShardIterator = await iteratorOf(ShardId);
      const { Records = [] } = ShardIterator ? await streams.send(new GetRecordsCommand({ ShardIterator })) : {};
      const last = Records.at(-1)?.dynamodb?.SequenceNumber;
      if (!last || !(await deliver((Records as DynamoDBRecord[]).filter(isNewAuditRecord)))) continue;
      positions[ShardId] = last;
      data.write("stream.json", positions);
      hasMore ||= Records.length >= 100;
    }
    return hasMore;
  };
}
