import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import QuickLRU from "quick-lru";
import type { OrganizationPath } from "../model/organization-path.ts";
import { SeenRevisions } from "./consistent-read.ts";
import type { RoleSnapshot } from "./role-snapshot.ts";
import { Table } from "./table/table.ts";
import type { NumberBlock } from "./user-writes.ts";

/** The table, and what one warm instance remembers of it. Nothing here can outlive a revocation. */
export interface Store {
  table: Table;
  /** Used only while the organization's policy version is still theirs. */
  roleSnapshots: QuickLRU<string, RoleSnapshot>;
  /** They only save a second read: the items themselves are read on every request. */
  seenRevisions: SeenRevisions;
  /** These never change. */
  organizationPaths: QuickLRU<string, OrganizationPath>;
  numberBlocks: QuickLRU<string, Promise<NumberBlock>>;
}

export function createStore(client: DynamoDBClient, tableName: string): Store {
  return {
    table: new Table(client, tableName),
    roleSnapshots: new QuickLRU({ maxSize: 50 }),
    seenRevisions: new SeenRevisions(),
    organizationPaths: new QuickLRU({ maxSize: 5_000 }),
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
