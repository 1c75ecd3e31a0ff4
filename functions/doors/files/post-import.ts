import { ulid } from "ulid";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { usingReserve } from "../../../shared/store/table/deadline.ts";
import { failImport } from "../../../shared/use-cases/imports/run.ts";
import { startImport } from "../../../shared/use-cases/imports/start.ts";
import { filesOf } from "../../runtime/files.ts";
import { charsetOf, malformed, mediaTypeOf } from "../../runtime/pipeline/body.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";
import { queuesOf } from "../../runtime/queues.ts";
import { UPLOADS } from "../../runtime/rights.ts";
import { operation, pointerTo, presentJob, readQuery, Switch } from "./door.ts";

const AS_BYTES = "Send the file itself as the body, with Content-Type: application/octet-stream.";

function readFile(request: HttpRequest): Buffer {
  const { content, isBase64 } = request.rawBody;
  if (mediaTypeOf(request).startsWith("multipart/")) throw malformed(`The body is a form. ${AS_BYTES}`);
  if (!isBase64 && /[\uFFFD\0]/.test(content)) {
    throw malformed(`The file is not UTF-8, and the gateway has damaged it by reading it as such. ${AS_BYTES}`);
  }
  const bytes = Buffer.from(content, isBase64 ? "base64" : "utf8");
  if (bytes.length === 0) throw malformed(`The body is empty. ${AS_BYTES}`);
  if (bytes.length > LIMITS.importBodyBytes) {
    const message = `The body is larger than the limit of ${LIMITS.importBodyBytes} bytes. Put the file in the bucket.`;
    throw new DirectoryError("too-large", message);
  }
  return bytes;
}

function notStarted(cause: unknown): DirectoryError {
  return new DirectoryError("unavailable", "The import could not be started. Send the file again.", { cause });
}

export const handler = operation({}, async ({ request, runtime, caller }, directory) => {
  const { dryRun = false } = readQuery(request, { dryRun: Switch });
  const content = readFile(request);
  const id = `imp_${ulid()}`;
  const job = await startImport(directory, caller, {
    id,
    dryRun,
    async storeFile() {
      const file = await filesOf(runtime)
        .write(UPLOADS + id, content)
        .catch((cause: unknown) => Promise.reject(notStarted(cause)));
      return { ...file, charset: charsetOf(request)?.slice(0, 50), wasDropped: false };
    },
  });
  try {
    await queuesOf(runtime).send("imports", pointerTo(job));
  } catch (cause) {
    await usingReserve(() => failImport(directory, job, notStarted(cause), { mayResume: false }));
    throw notStarted(cause);
  }
  const location = `${request.baseUrl}/organizations/${job.organizationId}/imports/${id}`;
  return json(202, { ...presentJob(job), errors: [] }, { location });
});
