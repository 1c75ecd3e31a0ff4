import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { SQSRecord } from "aws-lambda";
import { monotonicFactory } from "ulid";
import { writeWhole } from "./data-folder.ts";

const nextId = monotonicFactory();
const ATTRIBUTES = ".attributes";
/** A file that somebody is still writing must not be taken for a whole message. */
const SETTLE_MS = 250;

/** Stands in for one SQS queue. Each file in its folder is a message, so the queue survives a restart. */
export class FolderQueue {
  readonly #name: string;
  readonly #folder: string;
  /** A restart makes every message visible, and starts its attempts anew. */
  readonly #deliveries = new Map<string, { count: number; visibleAt: number; sentAt: number }>();
  /** The service's clock, which a message's time is compared with. */
  readonly #now: () => number;
  onMessage = (): void => {};

  constructor(name: string, folder: string, now: () => number) {
    this.#now = now;
    this.#name = name;
    this.#folder = folder;
    mkdirSync(folder, { recursive: true });
  }

  send(body: string, attributes: Record<string, string> = {}): void {
    const file = `${nextId()}.json`;
    if (Object.keys(attributes).length > 0)
      writeWhole(join(this.#folder, file + ATTRIBUTES), JSON.stringify(attributes));
    writeWhole(join(this.#folder, file), body);
    this.#deliveries.set(file, { count: 0, visibleAt: 0, sentAt: this.#now() });
    this.onMessage();
  }

  #isReady(file: string): boolean {
    const known = this.#deliveries.get(file);
    if (known) return known.visibleAt <= Date.now();
    if (file.startsWith(".") || file.endsWith(ATTRIBUTES)) return false;
    const stats = statSync(join(this.#folder, file), { throwIfNoEntry: false });
    return stats?.isFile() === true && stats.ctimeMs + SETTLE_MS < Date.now();
  }

  receive(limit: number, visibilitySeconds: number): SQSRecord[] {
    const records: SQSRecord[] = [];
    for (const file of readdirSync(this.#folder).sort()) {
      if (records.length === limit) break;
      if (!this.#isReady(file)) continue;
      const { count, sentAt } = this.#deliveries.get(file) ?? { count: 0, sentAt: this.#writtenAt(file) };
      this.#deliveries.set(file, { count: count + 1, visibleAt: Date.now() + visibilitySeconds * 1000, sentAt });
      records.push(this.#toRecord(file, count + 1, sentAt));
    }
    return records;
  }

  #writtenAt(file: string): number {
    return Math.round(this.#now() - (Date.now() - statSync(join(this.#folder, file)).ctimeMs));
  }

  #toRecord(file: string, count: number, sentAt: number): SQSRecord {
    const body = readFileSync(join(this.#folder, file), "utf8");
    return {
      messageId: file,
      receiptHandle: file,
      body,
      md5OfBody: createHash("md5").update(body).digest("hex"),
      attributes: {
        ApproximateReceiveCount: String(count),
        ApproximateFirstReceiveTimestamp: String(this.#now()),
        SentTimestamp: String(sentAt),
        SenderId: "local",
      },
      messageAttributes: {},
      eventSource: "aws:sqs",
      eventSourceARN: `arn:aws:sqs:local:000000000000:${this.#name}`,
      awsRegion: "local",
    };
  }

  postpone(file: string, seconds: number): void {
    const delivery = this.#deliveries.get(file);
    if (delivery) delivery.visibleAt = Date.now() + seconds * 1000;
  }

  remove(file: string): void {
    for (const name of [file, file + ATTRIBUTES]) rmSync(join(this.#folder, name), { force: true });
    this.#deliveries.delete(file);
  }
}
