import { quote } from "../../../shared/model/errors.ts";
import { malformed } from "../../runtime/pipeline/body.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";
import { childrenNamed, isNamed, type XmlElement } from "./element.ts";
import { node, type XmlNode, xmlReply } from "./write.ts";

const VERSIONS = {
  "1.1": { namespace: "http://schemas.xmlsoap.org/soap/envelope/", mediaType: "text/xml" },
  "1.2": { namespace: "http://www.w3.org/2003/05/soap-envelope", mediaType: "application/soap+xml" },
};
export type SoapVersion = keyof typeof VERSIONS;

const XSI = "http://www.w3.org/2001/XMLSchema-instance";
export const XSD = "http://www.w3.org/2001/XMLSchema";

/** For answering a request whose envelope cannot be read. */
export function soapVersionByHeader({ headers }: HttpRequest): SoapVersion {
  return headers["content-type"]?.toLowerCase().includes(VERSIONS["1.2"].mediaType) ? "1.2" : "1.1";
}

/** `call` is the one element in the Body. */
export function openEnvelope(root: XmlElement): { version: SoapVersion; call: XmlElement } {
  const version = (["1.1", "1.2"] as const).find((each) => VERSIONS[each].namespace === root.namespace);
  if (!isNamed(root, "Envelope") || !version) throw malformed("The body is not a SOAP 1.1 or 1.2 Envelope.");
  const mandatory = childrenNamed(root, "Header")
    .flatMap(({ children }) => children)
    .find(({ attributes }) => ["1", "true"].includes(attributes.get("mustUnderstand") ?? ""));
  if (mandatory)
    throw malformed(`The SOAP header ${quote(mandatory.name)} is marked mustUnderstand, and is not supported.`);
  const [call, second] = childrenNamed(root, "Body").flatMap(({ children }) => children);
  if (!call || second) throw malformed("The SOAP Body must hold exactly one element.");
  return { version, call };
}

export function soapReply(version: SoapVersion, content: XmlNode, statusCode = 200): Reply {
  const { namespace, mediaType } = VERSIONS[version];
  const namespaces = { "xmlns:soap": namespace, "xmlns:xsi": XSI, "xmlns:xsd": XSD };
  return xmlReply(statusCode, node("soap:Envelope", namespaces, node("soap:Body", {}, content)), mediaType);
}

export interface SoapFault {
  blames: "sender" | "receiver";
  message: string;
  detail?: XmlNode;
}

export function soapFault(version: SoapVersion, { blames, message, detail }: SoapFault): Reply {
  const bySender = blames === "sender";
  const parts =
    version === "1.1"
      ? [
          node("faultcode", {}, bySender ? "soap:Client" : "soap:Server"),
          node("faultstring", {}, message),
          detail && node("detail", {}, detail),
        ]
      : [
          node("soap:Code", {}, node("soap:Value", {}, bySender ? "soap:Sender" : "soap:Receiver")),
          node("soap:Reason", {}, node("soap:Text", { "xml:lang": "en" }, message)),
          detail && node("soap:Detail", {}, detail),
        ];
  return soapReply(version, node("soap:Fault", {}, ...parts), version === "1.2" && bySender ? 400 : 500);
}
