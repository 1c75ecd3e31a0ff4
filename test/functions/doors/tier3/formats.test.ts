import { createClientAsync } from "soap";
import { parseXml } from "../../../../functions/formats/xml/read.ts";
import { unique, useService } from "../../../support/service.ts";
import { newUser, tier3Client } from "../../../support/tier3.ts";

const app = useService();
let door;
beforeAll(() => {
  door = tier3Client(app.url, app.credentials.apiKey);
});

const FORM = "application/x-www-form-urlencoded";
const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
const post = (path, body, type) => door.http.post(path, body, type && { "content-type": type });
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

const asForm = (fields) => `${new URLSearchParams(fields)}&Roles=2&Roles=8&AllowSMSAlerts=True`;
const asJson = (fields) => JSON.stringify({ ...fields, Roles: [2, 8], AllowSMSAlerts: true });
const elements = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => `\n  <${name}>${escaped(value)}</${name}>`)
    .join("")
    .concat("<Roles>\n<int>2</int><int> 8 </int></Roles><AllowSMSAlerts>1</AllowSMSAlerts><FaxNumber></FaxNumber>");
const asXml = (fields) => `<CreateUserRequest>${elements(fields)}</CreateUserRequest>`;
const singleQuoted = (fields) =>
  `{${Object.entries(fields).map(([name, value]) => `'${name}': '${value.replaceAll("'", "\\'")}'`)}, 'Roles': [2, 8], 'AllowSMSAlerts': true}`;
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");
const latin1 = (text) => Buffer.from(text, "latin1");

describe("REST", () => {
  const TEXT = { FirstName: `Zoë & <b>"O'Neil"`, LastName: "007", Title: "1e5", SAMLUserName: "true" };

  test.each([
    ["JSON", "json", "application/json; charset=utf-8", asJson],
    ["JSON labelled as a form", "json", FORM, asJson],
    ["JSON in single quotes", "json", "application/json", singleQuoted],
    ["JSON with a byte-order mark", "json", "application/json", (fields) => `\uFEFF${asJson(fields)}`],
    ["JSON in UTF-16", "json", "application/json; charset=utf-16", (fields) => utf16(asJson(fields))],
    ["XML", "xml", "text/xml", asXml],
    ["XML in UTF-16", "xml", "application/xml; charset=utf-16", (fields) => utf16(asXml(fields))],
    ["XML in ISO-8859-1", "xml", "text/xml; charset=iso-8859-1", (fields) => latin1(asXml(fields))],
    ["a form", "xml", FORM, asForm],
    [
      "a form in Windows-1252",
      "xml",
      `${FORM}; charset=windows-1252`,
      (fields) => asForm(fields).replace("%C3%AB", "%EB"),
    ],
    ["a query beside an empty body", "xml", "application/json", () => "", (fields) => `?${asForm(fields)}`],
  ])("reads %s, keeps text as text, and answers in %s", async (_, format, type, bodyOf, queryOf = () => "") => {
    const fields = newUser(unique("format"), TEXT);
    const { headers, body, text } = await post(`/REST/User/CreateUser${queryOf(fields)}`, bodyOf(fields), type);
    expect(headers["content-type"]).toContain(format);
    expect(body?.UserDetails ?? Object.fromEntries(parseXml(text).children[0].attributes)).toMatchObject(fields);
    expect(await door.details(fields.UserName)).toMatchObject({ ...fields, Roles: [2, 8], AllowSMS: true });
  });

  test("writes XML as the vendor does", async () => {
    await app.organization({ id: "x", name: "A & B" });
    const user =
      '<UserDetails AccountAlias="x" UserName="u" EmailAddress="desk@example.com" FirstName="Front" LastName="Desk" AllowSMS="true" TimeZoneID="UTC"%><Roles><int>2</int><int>8</int></Roles></UserDetails>';
    const root = (name, message, content) =>
      `${DECLARATION}<${name} Success="true" Message="${message}" StatusCode="0"${content ? `>${content}</${name}>` : "/>"}`;
    const xml = async (operation, body) => (await post(`/REST/User/${operation}/XML`, body, "text/xml")).text;

    expect(await xml("CreateUser", asXml(newUser("u", { AccountAlias: "x" })))).toBe(
      root("UserDetailsResponse", "User successfully created.", user.replace("%", "")),
    );
    expect(await xml("GetUsers", "<GetUserRequest><AccountAlias>x</AccountAlias></GetUserRequest>")).toBe(
      root(
        "UserListResponse",
        "Users successfully located.",
        `<Users>${user.replace("%", ' Status="Active"')}</Users>`,
      ),
    );
    const remove = () => xml("DeleteUser", "<UserRequest><UserName>u</UserName></UserRequest>");
    expect(await remove()).toBe(root("APIResponse", "User deleted."));
    expect(await remove()).toBe(
      `${DECLARATION}<APIResponse Success="false" Message="There is no such user." StatusCode="1705"/>`,
    );
    expect((await post("/REST/Account/GetAccounts/XML")).text).toContain(
      '<Account AccountAlias="x" ParentAlias="root" Location="" BusinessName="A &amp; B" IsActive="true"/></Accounts></AccountsResponse>',
    );
  });

  test.each([
    ["/REST/Auth/Logon/", '<LogonResponse Success="true" Message="Login Successful"'],
    ["/REST//Auth/logon", '<LogonResponse Success="true"'],
    ["/rest/auth/logon/json", '{"Success":true'],
    ["/REST/Auth/Logon/Xml/", '<LogonResponse Success="true"'],
  ])("logs on at %s with the fields in the query", async (path, start) => {
    const query = new URLSearchParams({ APIKey: app.credentials.apiKeyId, Password: app.credentials.apiKey });
    const { text, headers } = await app.anonymous.post(`${path}?${query}`, "");
    expect([text, headers["set-cookie"]]).toEqual([expect.stringContaining(start), expect.stringContaining("Seed=")]);
  });

  test.each([
    ["cut-off JSON", "/JSON", '{"Password": "hunter2', "application/json", "not valid JSON at line 1"],
    ["a list", "/JSON", "[]", "application/json", "one JSON object"],
    ["plain text", "/JSON", "hunter2", "application/json", "not valid JSON"],
    ["JSON behind a comment", "", '// a=b\n{"Password": "hunter2"}', FORM, "not JSON, XML or a form"],
    ["plain text labelled as a form", "", "hunter2", FORM, "not JSON, XML or a form"],
    ["a lone backslash", "/JSON", "{'UserName': 'CORP\\jo'}", "application/json", "unknown escape"],
    ["a body past the limit", "", `{"a":"${"x".repeat(2 ** 20)}"}`, "application/json", "larger than the limit"],
    ["unclosed XML", "/XML", "<a><Password>hunter2</a>", "text/xml", "not well-formed"],
    ["a DOCTYPE", "/XML", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "text/xml", "DOCTYPE"],
    ["deep XML", "/XML", "<a>".repeat(40) + "</a>".repeat(40), "text/xml", "nested"],
    ["XML that the gateway has damaged", "/XML", latin1("<a><Title>ë</Title></a>"), "text/xml", "damaged"],
    ["a form in an unnamed code page", "", "Title=%EB", FORM, "percent-escape"],
    ["a query in a code page", "?Title=%EB", "", FORM, "percent-encoded UTF-8"],
    ["an unknown format", "/YAML", "{}", "application/json", "neither JSON nor XML"],
  ])("refuses %s with 3, and repeats no value", async (_, end, body, type, cause) => {
    for (const path of ["/REST/Auth/Logon", "/REST/User/CreateUser"]) {
      const { status, text } = await post(path + end, body, type);
      expect([status, text]).toEqual([200, expect.stringMatching(`${cause}.*StatusCode(":|=")3\\b`)]);
      expect(text).not.toContain("hunter2");
    }
  });
});

describe.each([
  ["1.1", false, "http://schemas.xmlsoap.org/soap/envelope/", "text/xml"],
  ["1.2", true, "http://www.w3.org/2003/05/soap-envelope", "application/soap+xml"],
])("SOAP %s", (version, forceSoap12Headers, namespace, type) => {
  const DIRECT = { proxy: false };
  const envelope = (call) => `<e:Envelope xmlns:e="${namespace}"><e:Body>${call}</e:Body></e:Envelope>`;

  test("serves every operation to a client that is built from the WSDL", async () => {
    const options = { wsdl_options: DIRECT, forceSoap12Headers };
    const connect = (name) => createClientAsync(`${app.url}/soap/${name}.asmx?WSDL`, options);
    const [auth, users, accounts] = await Promise.all(["auth", "user", "account"].map(connect));
    let cookie = "";
    const call = async (client, name, request = {}) =>
      (await client[`${name}Async`]({ request }, DIRECT, { cookie }))[0][`${name}Result`];
    const codeOf = async (...given) => (await call(...given)).attributes.StatusCode;

    expect(await codeOf(auth, "Logon", { APIKey: app.credentials.apiKeyId, Password: app.credentials.apiKey })).toBe(
      "0",
    );
    [cookie] = auth.lastResponseHeaders["set-cookie"];
    expect([auth.lastResponseHeaders["content-type"], parseXml(auth.lastResponse).namespace]).toEqual([
      `${type}; charset=utf-8`,
      namespace,
    ]);

    const fields = newUser(`soap ${version}`, { Title: "R&D <007>" });
    const named = { AccountAlias: "root", UserName: fields.UserName };
    expect(await call(users, "CreateUser", { ...fields, AllowSMSAlerts: true, Roles: { int: [2, 8] } })).toMatchObject({
      attributes: { Success: "true", Message: "User successfully created." },
      UserDetails: { attributes: { ...fields, AllowSMS: "true" }, Roles: { int: [2, 8] } },
    });
    expect(await codeOf(users, "CreateUser", fields)).toBe("1701");
    expect(await codeOf(users, "UpdateUser", { ...fields, Roles: { int: [3] } })).toBe("0");
    expect(await codeOf(users, "SuspendUser", named)).toBe("0");
    const { UserDetails } = await call(users, "GetUserDetails", named);
    expect(UserDetails).toMatchObject({ attributes: { Status: "Disabled", AllowSMS: "true" }, Roles: { int: [3] } });
    expect((await call(users, "GetUsers", { AccountAlias: "root" })).Users.UserDetails).toContainEqual(UserDetails);
    expect((await call(accounts, "GetAccounts")).Accounts.Account[0].attributes.AccountAlias).toBe("root");
    expect(await codeOf(users, "UnsuspendUser", named)).toBe("0");
    expect(await codeOf(users, "DeleteUser", named)).toBe("0");
    expect(await codeOf(auth, "Logout")).toBe("0");
    expect(await codeOf(accounts, "GetAccounts")).toBe("100");
  });

  test.each([
    ["inside request", (content) => `<request>${content}</request>`],
    ["without it", (content) => content],
  ])("reads fields %s, and answers in the vendor's namespace", async (_, wrap) => {
    const nil = '<Title xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>';
    const call = `<CreateUser xmlns="http://www.tier3.com/">${wrap(elements(newUser(unique("soap"))) + nil)}</CreateUser>`;
    expect((await post("/SOAP/User.asmx?op=CreateUser", envelope(call), type)).text).toContain(
      '<soap:Body><CreateUserResponse xmlns="http://www.tier3.com/"><CreateUserResult Success="true" Message="User successfully created." StatusCode="0"><UserDetails ',
    );
  });

  test.each([
    [envelope("<Logon/>"), "User.asmx has no operation"],
    [envelope(""), "exactly one element"],
    ["<CreateUserRequest/>", "not a SOAP"],
    ["", "empty"],
  ])("answers %j with a fault", async (body, cause) => {
    const { status, text } = await post("/SOAP/User.asmx", body, type);
    expect([status, parseXml(text).namespace]).toEqual([version === "1.1" ? 500 : 400, namespace]);
    expect(text).toMatch(new RegExp(`<soap:Fault>.*${cause}`));
  });
});
