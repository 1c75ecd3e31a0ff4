import { DirectoryError, quote } from "../../../shared/model/errors.ts";
import { isNamed, type XmlElement } from "../../formats/xml/element.ts";
import { readXml } from "../../formats/xml/read.ts";
import { openEnvelope, soapFault, soapReply, soapVersionByHeader } from "../../formats/xml/soap.ts";
import { node } from "../../formats/xml/write.ts";
import { malformed } from "../../runtime/pipeline/body.ts";
import { type Door, endpoint, type Handler, noteFailure } from "../../runtime/pipeline/endpoint.ts";
import { type Command, DOOR_NAME, describe, failure, perform } from "./door.ts";
import { answerNode } from "./shapes/answer.ts";
import { Fields } from "./wire/fields.ts";
import { xmlFields } from "./wire/request.ts";
import { NAMESPACE, wsdlReply } from "./wsdl.ts";

/** A fault is for a request that names no operation. An operation that fails answers with its `StatusCode`. */
const DOOR: Door = {
  name: DOOR_NAME,
  refuse: (error, request) =>
    soapFault(soapVersionByHeader(request), {
      blames: error instanceof DirectoryError ? "sender" : "receiver",
      message: describe(error).Message,
    }),
};

/** The vendor shows no SOAP logon, so the fields may also stand without the `request` around them. */
function fieldsOf(call: XmlElement): Fields {
  const [first, second] = call.children;
  return new Fields(xmlFields(first && !second && isNamed(first, "request") ? first : call));
}

/** One `.asmx` address. The element in the Body names the operation; `?op=` and SOAPAction are not read. */
export function soapHandler(service: string, commands: Command[]): Handler {
  return endpoint(DOOR, async (exchange) => {
    const { request } = exchange;
    if (request.method === "GET") return wsdlReply(request, service, commands);
    const { version, call } = openEnvelope(readXml(request));
    const command = commands.find(({ name }) => isNamed(call, name));
    if (!command) throw malformed(`${service}.asmx has no operation ${quote(call.name)}.`);

    const { answer, cookies } = await perform(DOOR, exchange, command, () => fieldsOf(call)).catch((error: unknown) => {
      noteFailure(exchange, error);
      return { answer: failure(command.response, error), cookies: undefined };
    });
    const result = answerNode(`${command.name}Result`, answer);
    return { ...soapReply(version, node(`${command.name}Response`, { xmlns: NAMESPACE }, result)), cookies };
  });
}
