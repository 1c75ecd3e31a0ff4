import { XSD } from "../../../formats/xml/soap.ts";
import { node, type XmlNode, xmlReply } from "../../../formats/xml/write.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

const SERVICE = "http://schemas.optimalsystems.de/OsEcm/Ws/";
export const TYPES = `${SERVICE}Types/`;

/** Types by element name. A final ? marks an optional element, and a final * a repeated one. */
function sequence(elements: Record<string, string>): XmlNode {
  const declared = Object.entries(elements).map(([name, type]) =>
    node("xsd:element", {
      name,
      type: type.replace(/[?*]$/, ""),
      minOccurs: /[?*]$/.test(type) ? 0 : undefined,
      maxOccurs: type.endsWith("*") ? "unbounded" : undefined,
    }),
  );
  return node("xsd:sequence", {}, ...declared);
}

function complexType(name: string, elements: Record<string, string>): XmlNode {
  return node("xsd:complexType", { name }, sequence(elements));
}

function parameterType(name: string, elements: Record<string, string>): XmlNode {
  const extension = node("xsd:extension", { base: "t:Parameter" }, sequence(elements));
  return node("xsd:complexType", { name: `${name}Parameter` }, node("xsd:complexContent", {}, extension));
}

const TEXT = "xsd:string?";
const KEY = node("xsd:attribute", { name: "key", type: "xsd:string" });

const SCHEMA = node(
  "xsd:schema",
  { targetNamespace: TYPES, elementFormDefault: "qualified" },
  node("xsd:element", { name: "inParameter", type: "t:ExecuteParameter" }),
  node("xsd:element", { name: "outParameter", type: "t:ExecuteParameter" }),
  node("xsd:element", { name: "fault", type: "t:Fault" }),
  complexType("ExecuteParameter", { authentication: "t:Authentication?", job: "t:Job", property: "t:Property*" }),
  complexType("Authentication", {
    user: TEXT,
    password: TEXT,
    sessionIdentifier: TEXT,
    sessionGUID: TEXT,
    server: TEXT,
    port: TEXT,
    applicationName: TEXT,
    property: "t:Property*",
  }),
  node(
    "xsd:complexType",
    { name: "Property" },
    node("xsd:simpleContent", {}, node("xsd:extension", { base: "xsd:string" }, KEY)),
  ),
  complexType("Job", {
    name: "xsd:string",
    returnCode: "xsd:int?",
    parameter: "t:Parameter*",
    fileParameter: "t:FileParameter*",
  }),
  node("xsd:complexType", { name: "Parameter", abstract: true }, sequence({ name: "xsd:string" })),
  parameterType("String", { value: "xsd:string" }),
  parameterType("Integer", { value: "xsd:int" }),
  parameterType("Boolean", { value: "xsd:boolean" }),
  parameterType("Double", { value: "xsd:double" }),
  parameterType("DateTime", { value: "xsd:dateTime" }),
  parameterType("Base64", { value: "xsd:base64Binary" }),
  parameterType("Base64AsString", { encoding: TEXT, value: "xsd:string" }),
  complexType("FileParameter", { fileName: TEXT, content: "t:Content?" }),
  complexType("Content", { attachment: "xsd:base64Binary?" }),
  complexType("Fault", { errorCode: TEXT, errorNumber: "xsd:int?", errorMessage: TEXT, errorStack: "t:ErrorStack" }),
  complexType("ErrorStack", { entry: "t:ErrorEntry*" }),
  complexType("ErrorEntry", { errorCode: TEXT, errorMessage: TEXT, sourceCode: "xsd:int?", sourceName: TEXT }),
);

/** The Python client takes the first schema for the types, and fails unless there is a second. */
const SECOND_SCHEMA = node(
  "xsd:schema",
  { targetNamespace: SERVICE, elementFormDefault: "qualified" },
  node("xsd:element", { name: "unused", type: "xsd:string" }),
);

const message = (name: string, element: string): XmlNode =>
  node("wsdl:message", { name }, node("wsdl:part", { name: element, element: `t:${element}` }));

const LITERAL = node("soap:body", { use: "literal" });
const FAULT = "OsecmWsFaultException";

const DEFINITIONS = [
  node("wsdl:types", {}, SCHEMA, SECOND_SCHEMA),
  message("executeRequest", "inParameter"),
  message("executeResponse", "outParameter"),
  message(FAULT, "fault"),
  node(
    "wsdl:portType",
    { name: "OsecmWsPortType" },
    node(
      "wsdl:operation",
      { name: "execute" },
      node("wsdl:input", { message: "tns:executeRequest" }),
      node("wsdl:output", { message: "tns:executeResponse" }),
      node("wsdl:fault", { name: FAULT, message: `tns:${FAULT}` }),
    ),
  ),
  node(
    "wsdl:binding",
    { name: "EcmWsMtomSoapBinding", type: "tns:OsecmWsPortType" },
    node("soap:binding", { style: "document", transport: "http://schemas.xmlsoap.org/soap/http" }),
    node(
      "wsdl:operation",
      { name: "execute" },
      node("soap:operation", { soapAction: `${SERVICE}execute`, style: "document" }),
      node("wsdl:input", {}, LITERAL),
      node("wsdl:output", {}, LITERAL),
      node("wsdl:fault", { name: FAULT }, node("soap:fault", { name: FAULT, use: "literal" })),
    ),
  ),
];

const NAMESPACES = {
  "xmlns:t": TYPES,
  "xmlns:tns": SERVICE,
  "xmlns:wsdl": "http://schemas.xmlsoap.org/wsdl/",
  "xmlns:soap": "http://schemas.xmlsoap.org/wsdl/soap/",
  "xmlns:xsd": XSD,
};

/** The address is the one that was asked, so that a client built from it keeps the organization's prefix. */
export function wsdlReply({ baseUrl, path }: HttpRequest): Reply {
  const location = [baseUrl, ...path.split("/").filter(Boolean).map(encodeURIComponent)].join("/");
  const port = node(
    "wsdl:port",
    { name: "EcmWsMtomSoapBinding", binding: "tns:EcmWsMtomSoapBinding" },
    node("soap:address", { location }),
  );
  const service = node("wsdl:service", { name: "EcmWsMtomSoapService" }, port);
  return xmlReply(200, node("wsdl:definitions", { ...NAMESPACES, targetNamespace: SERVICE }, ...DEFINITIONS, service));
}
