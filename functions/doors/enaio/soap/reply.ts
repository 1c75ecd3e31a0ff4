import { DirectoryError } from "../../../../shared/model/errors.ts";
import { type SoapVersion, soapFault, soapReply } from "../../../formats/xml/soap.ts";
import { node, type XmlNode, type XmlValue } from "../../../formats/xml/write.ts";
import { toProblem } from "../../../runtime/pipeline/problem.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type JobResult, toFailure } from "../jobs/job.ts";
import type { Execution } from "./request.ts";
import { TYPES } from "./wsdl.ts";

/** Clients know a failed sign-in by these very words. */
const BAD_LOGIN = "Incorrect user name or password!";

function leaves(values: Record<string, XmlValue>): XmlNode[] {
  return Object.entries(values).map(([name, value]) => node(`t:${name}`, {}, value));
}

function toParameter(name: string, xml: string, asString: boolean): XmlNode {
  const [type, values] = asString
    ? ["Base64AsStringParameter", { name, encoding: "UTF-8", value: xml }]
    : ["Base64Parameter", { name, value: Buffer.from(xml).toString("base64") }];
  return node("t:parameter", { "xsi:type": `t:${type}` }, ...leaves(values));
}

/** A job that failed is no fault, because clients report every fault as -1. */
export function resultReply({ version, job, xmlAsString }: Execution, result: JobResult): Reply {
  const { returnCode, message, documents = {} } = result;
  const parameters = Object.entries(documents).map(([name, xml]) => toParameter(name, xml, xmlAsString));
  return soapReply(
    version,
    node(
      "t:outParameter",
      { "xmlns:t": TYPES },
      node("t:job", {}, ...leaves({ name: job.name.slice(0, 80), returnCode }), ...parameters),
      message && node("t:property", { key: "message" }, message),
    ),
  );
}

export function faultReply(version: SoapVersion, error: unknown, request: HttpRequest): Reply {
  const { returnCode, message: errorMessage } = toFailure(error);
  const { statusCode, headers } = toProblem(error, request);
  const entry = leaves({ errorCode: returnCode, errorMessage, sourceCode: 0, sourceName: "rolegate" });
  const reply = soapFault(version, {
    blames: statusCode < 500 ? "sender" : "receiver",
    message: error instanceof DirectoryError && error.code === "unauthenticated" ? BAD_LOGIN : errorMessage,
    detail: node(
      "t:fault",
      { "xmlns:t": TYPES },
      ...leaves({ errorCode: returnCode, errorNumber: returnCode, errorMessage }),
      node("t:errorStack", {}, node("t:entry", {}, ...entry)),
    ),
  });
  return { ...reply, headers: { ...headers, ...reply.headers } };
}
