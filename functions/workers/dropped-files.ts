import { createHash } from "node:crypto";
import * as z from "zod";
import { provisioningIdentity } from "../../shared/auth/configured-user.ts";
import { DirectoryError, NotFoundError, quote } from "../../shared/model/errors.ts";
import type { ImportJob } from "../../shared/model/import-job.ts";
import { startImport } from "../../shared/use-cases/imports/start.ts";
import { DOOR } from "../doors/files/door.ts";
import { malformed } from "../runtime/pipeline/body.ts";
import { INCOMING } from "../runtime/rights.ts";
import type { Runtime } from "../runtime/runtime.ts";

const S3Object = z.object({
  key: z.string(),
  versionId: z.string().nullish(),
  eTag: z.string().optional(),
  sequencer: z.string().optional(),
});
type S3Object = z.infer<typeof S3Object>;

const Notification = z.object({
  Records: z.array(z.object({ eventName: z.string(), s3: z.object({ object: S3Object }) })),
});
/** S3 sends this when the notification is set up. */
const TestEvent = z.object({ Event: z.literal("s3:TestEvent") });

function decodeKey(encoded: string): string {
  try {
    return decodeURIComponent(encoded.replaceAll("+", " "));
  } catch {
    throw malformed(`The key ${quote(encoded)} is not encoded as S3 encodes keys.`);
  }
}

async function startJob({ directory, provisioningUser }: Runtime, object: S3Object): Promise<ImportJob> {
  const { key, versionId, eTag, sequencer } = object;
  if (!key.startsWith(INCOMING)) throw malformed(`The file ${quote(key)} does not lie below ${INCOMING}.`);
  const [organizationId, ...folders] = key.slice(INCOMING.length).split("/").slice(0, -1);
  const identity = await provisioningIdentity(directory, provisioningUser);
  // Notifications repeat, and each version of a file is to have one job.
  const digest = createHash("sha256").update(JSON.stringify([key, versionId ?? [eTag, sequencer]]));
  return startImport(
    directory,
    { door: DOOR, identity, organizationId },
    {
      id: `imp_${digest.digest("hex").slice(0, 26)}`,
      dryRun: folders.some((folder) => /^dry[-_ ]?run$/i.test(folder)),
      storeFile: () => ({ key, version: versionId ?? undefined, wasDropped: true }),
    },
  ).catch((error: unknown) => {
    if (!(error instanceof NotFoundError)) throw error;
    const message = `The folder of ${quote(key)} is not the id of an organization that the provisioning user can reach.`;
    throw new DirectoryError("not-found", message);
  });
}

/** The jobs for the files that a notification of S3 announces. */
export async function jobsAnnouncedBy(runtime: Runtime, message: unknown): Promise<ImportJob[]> {
  if (TestEvent.safeParse(message).success) return [];
  const records = Notification.safeParse(message).data?.Records;
  if (!records) throw malformed("The message is neither a notification of S3 nor the pointer to a job.");
  const objects = records
    .filter(({ eventName }) => eventName.includes("ObjectCreated"))
    .map(({ s3: { object } }) => ({ ...object, key: decodeKey(object.key) }))
    // S3's console makes an empty object for a folder.
    .filter(({ key }) => !key.endsWith("/"));
  return Promise.all(objects.map((object) => startJob(runtime, object)));
}
