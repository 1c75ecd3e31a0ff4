import type { Caller, Identity } from "../../model/caller.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { ImportJob, Problem } from "../../model/import-job.ts";
import { readJob, readProblems } from "../../store/imports.ts";
import { jobCollection } from "../../store/lists/collections.ts";
import { type ListQuery, type Page, readPage } from "../../store/lists/page.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, refuseIfDenied } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";

function sameUser(one: Identity, other: Identity): boolean {
  return one.organizationId === other.organizationId && one.user.number === other.user.number;
}

/** A job, and a stretch of its rows' errors. The caller's own needs no allow. */
export function getImport(
  directory: Directory,
  caller: Caller,
  id: string,
  { offset, limit }: { offset: number; limit: number },
): Promise<{ job: ImportJob; problems: Problem[] }> {
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId } = context;
    const job = await readJob(store, { organizationId, id });
    if (job && sameUser(job.caller.identity, caller.identity)) refuseIfDenied(context, "GetImport", {});
    else authorize(context, "GetImport");
    if (!job) throw new DirectoryError("not-found", "There is no such import.");
    return { job, problems: await readProblems(store, job, offset, limit) };
  });
}

export function listImports(
  directory: Directory,
  caller: Caller,
  query: ListQuery<ImportJob>,
): Promise<Page<ImportJob>> {
  return runAsCaller(directory, caller, (context) => {
    authorize(context, "GetImportCollection");
    const { store, organizationId } = context;
    return readPage(
      {
        collection: jobCollection(store, organizationId),
        toRows: async (jobs) => jobs,
        find: (_, id) => readJob(store, { organizationId, id }),
      },
      query,
    );
  });
}
