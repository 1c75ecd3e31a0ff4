import { unescape as percentDecode } from "node:querystring";
import { quote } from "../../../../shared/model/errors.ts";
import { childrenNamed, isNamed, isNil, type XmlElement } from "../../../formats/xml/element.ts";
import { decodeXml, parseXml, readXml } from "../../../formats/xml/read.ts";
import { openEnvelope, type SoapVersion } from "../../../formats/xml/soap.ts";
import { malformed, mediaTypeOf, readBody } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { JobCall } from "../jobs/job.ts";
import type { Value } from "../jobs/parameters.ts";
import { type Part, readMultipart } from "./multipart.ts";

/** One call of the operation `execute`. */
export interface Execution {
  version: SoapVersion;
  user: string | undefined;
  password: string | undefined;
  job: JobCall;
  /** The call sent XML as a `Base64AsStringParameter`, and such a client reads XML in that form too. */
  xmlAsString: boolean;
}

function readMessage(request: HttpRequest): { envelope: XmlElement; parts: Part[] } {
  if (!mediaTypeOf(request).startsWith("multipart/related")) return { envelope: readXml(request), parts: [] };
  const { root, parts } = readMultipart(request.headers["content-type"], Buffer.from(readBody(request)));
  return { envelope: parseXml(decodeXml(root.bytes, root.charset)), parts };
}

function child(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  const [first, second] = childrenNamed(parent, name);
  if (second) throw malformed(`${parent?.name} holds ${name} twice.`);
  return first && !isNil(first) ? first : undefined;
}

function nameOf(element: XmlElement): string {
  const name = child(element, "name")?.text.trim();
  if (!name) throw malformed(`A ${element.name} has no name.`);
  return name;
}

function attachment(include: XmlElement, parts: Part[]): Uint8Array {
  const id = (include.attributes.get("href") ?? "").replace(/^cid:/i, "");
  const part = parts.find((each) => each.id === id || each.id === percentDecode(id));
  if (!part) throw malformed(`There is no attachment ${quote(id)}.`);
  return part.bytes;
}

const isAsString = ({ attributes }: XmlElement): boolean =>
  /(^|:)Base64AsStringParameter$/i.test(attributes.get("type")?.trim() ?? "");

function toValue(parameter: XmlElement, parts: Part[]): Value | undefined {
  const value = child(parameter, "value");
  if (!value) return undefined;
  const [inner, second] = value.children;
  if (!inner) return isAsString(parameter) ? { xml: value.text } : value.text;
  if (isNamed(inner, "Include") && !second) return attachment(inner, parts);
  throw malformed(`The value of ${quote(nameOf(parameter))} holds elements. Escape it, or send it in Base64.`);
}

export function readExecution(request: HttpRequest): Execution {
  const { envelope, parts } = readMessage(request);
  const { version, call } = openEnvelope(envelope);
  if (!isNamed(call, "inParameter")) {
    throw malformed(`The Body holds ${quote(call.name)}. The only operation is execute, whose element is inParameter.`);
  }
  const [authentication, job] = [child(call, "authentication"), child(call, "job")];
  if (!job) throw malformed("inParameter holds no job.");
  if (childrenNamed(job, "fileParameter").length > 0) throw malformed("No job here takes a fileParameter.");
  const given = childrenNamed(job, "parameter");
  const parameters = given.flatMap((parameter) => {
    const value = toValue(parameter, parts);
    return value === undefined ? [] : [[nameOf(parameter), value] as const];
  });
  return {
    version,
    user: child(authentication, "user")?.text.trim() || undefined,
    password: child(authentication, "password")?.text,
    job: { name: nameOf(job), parameters },
    xmlAsString: given.some(isAsString),
  };
}
