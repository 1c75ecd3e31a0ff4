import { createReadStream, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import type { S3EventRecord } from "aws-lambda";
import type { Files, StoredFile } from "../../functions/runtime/files.ts";
import { INCOMING } from "../../functions/runtime/rights.ts";
import { type DataFolder, writeWhole } from "./data-folder.ts";

/** A file counts as complete once it has not changed for this long. */
const SETTLE_MS = 500;

/** Stands in for the S3 bucket. It keeps no earlier versions: a file that is overwritten is gone. */
export class FolderBucket implements Files {
  readonly #data: DataFolder;
  readonly #root: string;
  readonly #announced: Map<string, string>;

  constructor(data: DataFolder) {
    this.#data = data;
    this.#root = join(data.path, "bucket");
    this.#announced = new Map(data.read<[string, string][]>("announced.json"));
    mkdirSync(join(this.#root, INCOMING), { recursive: true });
  }

  #describe(key: string): { version: string; size: number; changedAt: number } | undefined {
    const path = join(this.#root, key);
    const stats = path.startsWith(this.#root + sep) ? statSync(path, { throwIfNoEntry: false }) : undefined;
    return stats?.isFile()
      ? { version: `${stats.mtimeMs}-${stats.size}`, size: stats.size, changedAt: stats.ctimeMs }
      : undefined;
  }

  async write(key: string, content: Uint8Array): Promise<StoredFile> {
    mkdirSync(dirname(join(this.#root, key)), { recursive: true });
    writeWhole(join(this.#root, key), content);
    return { key, version: this.#describe(key)?.version };
  }

  async read({ key, version }: StoredFile): Promise<AsyncIterable<Uint8Array> | undefined> {
    const found = this.#describe(key);
    return found && found.version === version ? createReadStream(join(this.#root, key)) : undefined;
  }

  /** Hands `send` the notification that S3 would send, for each new or changed file. */
  announce(send: (body: string) => void): void {
    for (const name of readdirSync(join(this.#root, INCOMING), { recursive: true, encoding: "utf8" })) {
      const key = INCOMING + name.split(sep).join("/");
      const found = /\/\./.test(key) ? undefined : this.#describe(key);
      if (!found || this.#announced.get(key) === found.version || Date.now() < found.changedAt + SETTLE_MS) continue;
      const encoded = encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+");
      const { size, version } = found;
      const record: Partial<S3EventRecord> = {
        eventVersion: "2.1",
        eventSource: "aws:s3",
        eventName: "ObjectCreated:Put",
        eventTime: new Date(found.changedAt).toISOString(),
        s3: {
          s3SchemaVersion: "1.0",
          configurationId: "local",
          bucket: { name: "local", arn: "arn:aws:s3:::local", ownerIdentity: { principalId: "local" } },
          object: { key: encoded, size, eTag: version, versionId: version, sequencer: version },
        },
      };
      send(JSON.stringify({ Records: [record] }));
      this.#data.write("announced.json", [...this.#announced.set(key, version)]);
    }
  }
}
