import { XSD } from "../../formats/xml/soap.ts";
import { node, type XmlNode, xmlReply } from "../../formats/xml/write.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";
import type { Command } from "./door.ts";
import { TEXT_NAMES } from "./shapes/user.ts";

/** Every other field is text. */
const TYPES: Record<string, string> = {
  AllowSMSAlerts: "s:boolean",
  AllowSMS: "s:boolean",
  IsActive: "s:boolean",
  Success: "s:boolean",
  StatusCode: "s:int",
  Roles: "tns:ArrayOfInt",
};

function element(name: string, type: string = TYPES[name] ?? "s:string", maxOccurs: 1 | "unbounded" = 1): XmlNode {
  // A .NET proxy sends an optional flag only once a second property says so. One that may be nil is always sent.
  const presence = name === "AllowSMSAlerts" ? { nillable: true } : { minOccurs: 0 };
  return node("s:element", { name, type, ...presence, maxOccurs });
}

function complexType(name: string | undefined, elements: XmlNode[], attributes: string[] = []): XmlNode {
  // .NET gives a number or a flag that is not required a second property, which scripts do not expect.
  const declared = attributes.map((each) =>
    node("s:attribute", { name: each, type: TYPES[each] ?? "s:string", use: TYPES[each] && "required" }),
  );
  return node("s:complexType", { name }, node("s:sequence", {}, ...elements), ...declared);
}

const response = (name: string, ...payload: XmlNode[]): XmlNode =>
  complexType(name, payload, ["Success", "Message", "StatusCode"]);

const SHARED_TYPES = [
  complexType("ArrayOfInt", [element("int", "s:int", "unbounded")]),
  complexType(
    "UserDetails",
    [element("Roles")],
    ["AccountAlias", "UserName", ...Object.values(TEXT_NAMES), "AllowSMS", "SAMLUserName", "TimeZoneID", "Status"],
  ),
  complexType("ArrayOfUserDetails", [element("UserDetails", "tns:UserDetails", "unbounded")]),
  complexType("Account", [], ["AccountAlias", "ParentAlias", "Location", "BusinessName", "IsActive"]),
  complexType("ArrayOfAccount", [element("Account", "tns:Account", "unbounded")]),
  response("APIResponse"),
  response("LogonResponse"),
  response("UserDetailsResponse", element("UserDetails", "tns:UserDetails")),
  response("UserListResponse", element("Users", "tns:ArrayOfUserDetails")),
  response("AccountsResponse", element("Accounts", "tns:ArrayOfAccount")),
];

function declarationsOf({ name, takes, response: result }: Command): XmlNode[] {
  const wrapper = (outer: string, inner: XmlNode): XmlNode =>
    node("s:element", { name: outer }, complexType(undefined, [inner]));
  return [
    complexType(
      `${name}Request`,
      takes.map((field) => element(field)),
    ),
    wrapper(name, element("request", `tns:${name}Request`)),
    wrapper(`${name}Response`, element(`${name}Result`, `tns:${result}`)),
  ];
}

function schemaOf(targetNamespace: string, commands: Command[]): XmlNode {
  const attributes = { targetNamespace, elementFormDefault: "qualified" };
  return node("s:schema", attributes, ...SHARED_TYPES, ...commands.flatMap(declarationsOf));
}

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
