import type { Caller } from "../../../shared/model/caller.ts";
import { DirectoryError, type ErrorCode, invalid, quote } from "../../../shared/model/errors.ts";
import { meterWrite } from "../../runtime/pipeline/caller.ts";
import type { Exchange } from "../../runtime/pipeline/endpoint.ts";
import { addUserGroupAsc, createGroup, getGroupList, removeUserGroupAsc } from "./jobs/groups.ts";
import type { Job, JobCall, JobResult } from "./jobs/job.ts";
import { JobError, toFailure } from "./jobs/job.ts";
import { Parameters } from "./jobs/parameters.ts";
import { createUserJob, deleteUserJob, getUserAttributes, getUserList, setUserAttributes } from "./jobs/users.ts";

const JOBS = new Map<string, Job>([
  ["mng.createuser", createUserJob],
  ["mng.getuserattributes", getUserAttributes],
  ["mng.setuserattributes", setUserAttributes],
  ["mng.deleteuser", deleteUserJob],
  ["mng.getuserlist", getUserList],
  ["mng.creategroup", createGroup],
  ["mng.getgrouplist", getGroupList],
  ["mng.addusergroupasc", addUserGroupAsc],
  ["mng.removeusergroupasc", removeUserGroupAsc],
]);

/** These are no verdict on the job. Each transport answers them in its own way. */
const OF_THE_TRANSPORT: ErrorCode[] = ["unauthenticated", "rate-limited", "unavailable"];

/** Names in `$$$` make the vendor's server run a job as somebody else. Ignoring one would run it with more rights. */
function refuseUnknown({ takes }: Job, { names }: Parameters): void {
  const known = ["Flags", "OutputUnicode", takes].flat().map((name) => name.toLowerCase());
  const unknown = names.find((name) =>
    takes === "any" ? name.startsWith("$$$") : !known.includes(name.toLowerCase()),
  );
  if (unknown !== undefined) throw invalid(unknown.slice(0, 80), "unknown-field", "is not a parameter of this job");
}

export async function runJob(exchange: Exchange, caller: Caller, call: JobCall): Promise<JobResult> {
  try {
    const job = JOBS.get(call.name.toLowerCase());
    if (!job) throw new JobError("unknown-job", `There is no job ${quote(call.name)}.`);
    const metered = job.writes ? await meterWrite(exchange, caller) : caller;
    const parameters = new Parameters(call.parameters);
    refuseUnknown(job, parameters);
    const { documents, notes } = await job.run(parameters, metered, exchange.runtime.directory);
    return { returnCode: 0, message: notes?.join(" ") || undefined, documents };
  } catch (error) {
    if (!(error instanceof DirectoryError) || OF_THE_TRANSPORT.includes(error.code)) throw error;
    const { returnCode, message } = toFailure(error);
    const who = error.code === "forbidden" ? `User ${quote(call.username ?? caller.identity.user.id)}: ` : "";
    return { returnCode, message: who + message };
  }
}
