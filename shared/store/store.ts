import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import QuickLRU from "quick-lru";
import type { Placement } from "../model/organization-path.ts";
import { SeenRevisions } from "./consistent-read.ts";
import type { Policy } from "./role-snapshot.ts";
import type { NumberBlock } from "./sequence.ts";
import { Table } from "./table/table.ts";

/** The table, and what one warm instance remembers of it. Nothing here can outlive a revocation. */
export interface Store {
  table: Table;
  /** Used only while the organization's policy version is still theirs. */
  policies: QuickLRU<string, Policy>;
  /** They only spare a second read: the items themselves are read on every request. */
  seenRevisions: SeenRevisions;
  /** These never change. */
  placements: QuickLRU<string, Placement>;
  numberBlocks: QuickLRU<string, Promise<NumberBlock>>;
}

export function createStore(client: DynamoDBClient, tableName: string): Store {
  return {
    table: new Table(client, tableName),
    policies: new QuickLRU({ maxSize: 50 }),
    seenRevisions: new SeenRevisions(),
    placements: new QuickLRU({ maxSize: 5_000 }),
    numberBlocks: new QuickLRU({ maxSize: 500 }),
  };
}

/** What every use case works on. */
export interface Directory {
  store: Store;
  /** Milliseconds since 1970. */
  now(): number;
  /** A run on one machine, where a trusted issuer may be on loopback. */
  isLocal?: true;
}
