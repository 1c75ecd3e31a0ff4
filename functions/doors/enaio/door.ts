import type { Identity } from "../../../shared/model/caller.ts";
import { DirectoryError, type ErrorCode, invalid, quote } from "../../../shared/model/errors.ts";
import { soapVersionByHeader } from "../../formats/xml/soap.ts";
import type { Door, Exchange } from "../../runtime/pipeline/endpoint.ts";
import { callerOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { addUserGroupAsc, createGroup, getGroupList, removeUserGroupAsc } from "./jobs/groups.ts";
import { type Job, type JobCall, JobError, type JobResult, toFailure } from "./jobs/job.ts";
import { Parameters } from "./jobs/parameters.ts";
import { createUserJob, deleteUserJob, getUserAttributes, getUserList, setUserAttributes } from "./jobs/users.ts";
import { faultReply } from "./soap/reply.ts";

export const ENAIO_SOAP: Door = {
  name: "enaio",
  refuse: (error, request) => faultReply(soapVersionByHeader(request), error, request),
};

export const ENAIO_JSON: Door = {
  name: "enaio",
  refuse(error, request) {
    const { statusCode, headers } = toProblem(error, request);
    return json(statusCode, toFailure(error), { ...headers, "content-type": "application/json" });
  },
};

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

export async function runJob(door: Door, exchange: Exchange, identity: Identity, call: JobCall): Promise<JobResult> {
  try {
    const job = JOBS.get(call.name.toLowerCase());
    if (!job) throw new JobError("unknown-job", `There is no job ${quote(call.name)}.`);
    const caller = await callerOf(door, exchange, identity, job);
    const parameters = new Parameters(call.parameters);
    refuseUnknown(job, parameters);
    const { documents, notes } = await job.run(parameters, caller, exchange.runtime.directory);
    return { returnCode: 0, message: notes?.join(" ") || undefined, documents };
  } catch (error) {
    if (!(error instanceof DirectoryError) || OF_THE_TRANSPORT.includes(error.code)) throw error;
    const { returnCode, message } = toFailure(error);
    const who = error.code === "forbidden" ? `User ${quote(call.username ?? identity.user.id)}: ` : "";
    return { returnCode, message: who + message };
  }
}
