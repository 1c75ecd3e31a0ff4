import { XSD } from "../../../formats/xml/soap.ts";
import { node, type XmlNode, xmlReply } from "../../../formats/xml/write.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { Command } from "./command.ts";
import { schemaOf } from "./xml-schema.ts";

export const NAMESPACE = "http://www.tier3.com/";

const NAMESPACES = {
  "xmlns:wsdl": "http://schemas.xmlsoap.org/wsdl/",
  "xmlns:soap": "http://schemas.xmlsoap.org/wsdl/soap/",
  "xmlns:soap12": "http://schemas.xmlsoap.org/wsdl/soap12/",
  "xmlns:s": XSD,
  "xmlns:tns": NAMESPACE,
};

/** Named as ASP.NET names them. */
const BINDINGS = [
  { prefix: "soap", suffix: "Soap" },
  { prefix: "soap12", suffix: "Soap12" },
];

function message(name: string, element: string): XmlNode {
  return node("wsdl:message", { name }, node("wsdl:part", { name: "parameters", element: `tns:${element}` }));
}

function abstractOperation({ name }: Command): XmlNode {
  const input = node("wsdl:input", { message: `tns:${name}SoapIn` });
  return node("wsdl:operation", { name }, input, node("wsdl:output", { message: `tns:${name}SoapOut` }));
}

function boundOperation(prefix: string, { name }: Command): XmlNode {
  const literal = node(`${prefix}:body`, { use: "literal" });
  const action = node(`${prefix}:operation`, { soapAction: NAMESPACE + name, style: "document" });
  return node("wsdl:operation", { name }, action, node("wsdl:input", {}, literal), node("wsdl:output", {}, literal));
}

export function wsdlReply({ baseUrl }: HttpRequest, service: string, commands: Command[]): Reply {
  const bindings = BINDINGS.map(({ prefix, suffix }) =>
    node(
      "wsdl:binding",
      { name: service + suffix, type: `tns:${service}Soap` },
      node(`${prefix}:binding`, { transport: "http://schemas.xmlsoap.org/soap/http" }),
      ...commands.map((command) => boundOperation(prefix, command)),
    ),
  );
  const ports = BINDINGS.map(({ prefix, suffix }) =>
    node(
      "wsdl:port",
      { name: service + suffix, binding: `tns:${service}${suffix}` },
      node(`${prefix}:address`, { location: `${baseUrl}/SOAP/${service}.asmx` }),
    ),
  );
  const definitions = [
    node("wsdl:types", {}, schemaOf(NAMESPACE, commands)),
    ...commands.flatMap(({ name }) => [message(`${name}SoapIn`, name), message(`${name}SoapOut`, `${name}Response`)]),
    node("wsdl:portType", { name: `${service}Soap` }, ...commands.map(abstractOperation)),
    ...bindings,
    node("wsdl:service", { name: service }, ...ports),
  ];
  return xmlReply(200, node("wsdl:definitions", { ...NAMESPACES, targetNamespace: NAMESPACE }, ...definitions));
}
