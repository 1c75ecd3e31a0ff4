import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import QuickLRU from "quick-lru";
import type { VerifiedToken } from "../auth/federated-token.ts";
import type { KeyCache } from "../auth/issuer-keys.ts";
import type { Identity } from "../model/caller.ts";
import type { Placement } from "../model/organization-path.ts";
import type { VerificationKey } from "../model/session.ts";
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
  /** By the hash of a key or token, whom it names. Whether it still counts is read on every request. */
  identities: QuickLRU<string, Identity>;
  /** By `kid`, which is a key's own thumbprint. Whether it is still in use is read on every request. */
  publicKeys: QuickLRU<string, VerificationKey["jwk"]>;
  /** As `identities`, by hash and organization. */
  outsideTokens: QuickLRU<string, VerifiedToken>;
  /** The one exception: it takes some minutes to notice that an outside issuer has withdrawn a key. */
  issuerKeys: QuickLRU<string, KeyCache>;
  numberBlocks: QuickLRU<string, Promise<NumberBlock>>;
}

export function createStore(client: DynamoDBClient, tableName: string): Store {
  return {
    table: new Table(client, tableName),
    policies: new QuickLRU({ maxSize: 50 }),
    seenRevisions: new SeenRevisions(),
    placements: new QuickLRU({ maxSize: 5_000 }),
    identities: new QuickLRU({ maxSize: 5_000 }),
    publicKeys: new QuickLRU({ maxSize: 50 }),
    outsideTokens: new QuickLRU({ maxSize: 5_000 }),
    issuerKeys: new QuickLRU({ maxSize: 200 }),
    numberBlocks: new QuickLRU({ maxSize: 500 }),
  };
}
