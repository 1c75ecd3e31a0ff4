import { addAbortSignal, type Readable } from "node:stream";
import { GetObjectCommand, PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { beforeDeadline, msUntilDeadline } from "../../shared/store/table/deadline.ts";
import { type Runtime, requireEnv } from "./runtime.ts";

/** One version of a file in the bucket. A later file under the same key does not take its place. */
export interface StoredFile {
  key: string;
  version: string | undefined;
}

export interface Files {
  write(key: string, content: Uint8Array): Promise<StoredFile>;
  /** Undefined if the file is gone. */
  read(file: StoredFile): Promise<AsyncIterable<Uint8Array> | undefined>;
}

export function s3Files(client: S3Client, Bucket: string): Files {
  return {
    async write(key, Body) {
      const command = new PutObjectCommand({ Bucket, Key: key, Body });
      return { key, version: (await beforeDeadline((options) => client.send(command, options))).VersionId };
    },
    async read({ key, version }) {
      const input = { Bucket, Key: key, VersionId: version };
      try {
        const reply = await beforeDeadline((options) => client.send(new GetObjectCommand(input), options));
        const [body, ms] = [reply.Body as Readable, Math.ceil(msUntilDeadline())];
        // The body is still on its way, and may stall.
        return Number.isFinite(ms) ? addAbortSignal(AbortSignal.timeout(Math.max(0, ms)), body) : body;
      } catch (error) {
        if (["NoSuchKey", "NoSuchVersion"].includes((error as Error).name)) return undefined;
        throw error;
      }
    },
  };
}

export function filesOf(runtime: Runtime): Files {
  // No request timeout: a large file is read as slowly as its rows are stored.
  runtime.files ??= s3Files(new S3Client({ requestHandler: { connectionTimeout: 2_000 } }), requireEnv("BUCKET"));
  return runtime.files;
}
