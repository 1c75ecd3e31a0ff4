import { node, type XmlNode } from "../../../formats/xml/write.ts";
import { TEXT_FIELDS } from "../shapes/user-details.ts";
import type { Command } from "./command.ts";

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
    ["AccountAlias", "UserName", ...Object.keys(TEXT_FIELDS), "AllowSMS", "SAMLUserName", "TimeZoneID", "Status"],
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

export function schemaOf(targetNamespace: string, commands: Command[]): XmlNode {
  const attributes = { targetNamespace, elementFormDefault: "qualified" };
  return node("s:schema", attributes, ...SHARED_TYPES, ...commands.flatMap(declarationsOf));
}
