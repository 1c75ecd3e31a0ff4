import { createClientAsync } from "soap";
import { admInfo, base64, CODES, enaio, itemsOf, succeeded } from "../../../support/enaio.ts";
import { allow, ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
const TYPES = "http://schemas.optimalsystems.de/OsEcm/Ws/Types/";
const BAD_LOGIN = "Incorrect user name or password!";
const DIRECT = { proxy: false };

const typed = (type, name, value) => ({
  attributes: { xsi_type: { type: `${type}Parameter`, xmlns: TYPES } },
  name,
  value,
});
const FLAGS = typed("Integer", "Flags", 0);
const creation = (userInfo) => ({
  name: "mng.CreateUser",
  parameter: [FLAGS, typed("Boolean", "HasEncoding", true), userInfo],
});
const LIST = { name: "mng.GetUserList", parameter: [FLAGS] };
const documentOf = ({ job }) => itemsOf(Buffer.from(job.parameter[0].value, "base64").toString());

async function connect(path = "/EcmWsMtom", token = undefined, options = {}) {
  const client = await createClientAsync(`${app.url}${path}?wsdl`, { wsdl_options: DIRECT, ...options });
  if (token) client.addHttpHeader("Authorization", `Bearer ${token}`);
  return async (call, more) => (await client.executeAsync(call, { ...DIRECT, ...more }))[0];
}
const faultOf = (call) => call.then(JSON.stringify, (error) => error.root.Envelope.Body.Fault);

const envelope = (content, namespace = "http://schemas.xmlsoap.org/soap/envelope/") =>
  `<s:Envelope xmlns:s="${namespace}"><s:Body><inParameter xmlns="${TYPES}">${content}</inParameter></s:Body></s:Envelope>`;
function jobXml(name, parameters) {
  const each = Object.entries(parameters).map(
    ([key, value]) => `<parameter><name>${key}</name><value>${value}</value></parameter>`,
  );
  return `<job><name>mng.${name}</name>${each.join("")}</job>`;
}
const postXml = (client, body, type = "text/xml", path = "/EcmWsMtom") =>
  client.post(path, body, { "content-type": type });

describe("a SOAP client that is built from the WSDL", () => {
  test.each(["/EcmWsMtom", "/osws/services/EcmWsMtom", "//OSWS/services/ecmwsmtom/"])(
    "signs in with a password and creates a user at %s",
    async (path) => {
      const benutzer = unique("Jürgen");
      const result = await (await connect(path))({
        authentication: {
          user: "admin",
          password: app.credentials.password,
          sessionIdentifier: "1",
          applicationName: "a",
        },
        job: creation(typed("Base64", "UserInfo", base64(admInfo("User", { benutzer, passwort: "B624" })))),
      });
      expect(result.job).toMatchObject({ name: "mng.CreateUser", returnCode: 0, parameter: [{ name: "UserInfo" }] });
      expect(documentOf(result)).toMatchObject([{ benutzer, osguid: expect.stringMatching(/^[0-9A-F]{32}$/) }]);
      expect(result.property).toEqual([
        { attributes: { key: "message" }, $value: expect.stringMatching(/password set/) },
      ]);
      expect(JSON.stringify(result)).not.toContain(app.credentials.password);
    },
  );

  test("gets XML as a string when it sends XML as a string", async () => {
    const xml = `<?xml version="1.0" encoding="ISO-8859-1"?>${admInfo("User", { benutzer: "text", name: "<ö> & €" })}`;
    const execute = await connect(undefined, app.credentials.apiKey);
    const { job } = await execute({ job: creation(typed("Base64AsString", "UserInfo", xml)) });
    expect(job.parameter[0].attributes["xsi:type"]).toBe("t:Base64AsStringParameter");
    expect(itemsOf(job.parameter[0].value)).toMatchObject([{ name: "<ö> & €" }]);
  });

  test("may send MTOM, with or without an attachment", async () => {
    const execute = await connect(undefined, app.credentials.apiKey);
    const body = Buffer.from(`\uFEFF${admInfo("User", { benutzer: "attached ö" })}\r\n`, "utf16le");
    const include = {
      $xml: '<xop:Include xmlns:xop="http://www.w3.org/2004/08/xop/include" href="cid:info%40example"/>',
    };
    const attachments = [{ mimetype: "application/octet-stream", contentId: "info@example", name: "info", body }];
    const job = creation(typed("Base64", "UserInfo", include));
    expect(documentOf(await execute({ job }, { attachments }))).toMatchObject([{ benutzer: "attached ö" }]);
    expect((await execute({ job: LIST }, { forceMTOM: true })).job.returnCode).toBe(0);
    expect((await faultOf(execute({ job }, { forceMTOM: true }))).faultstring).toMatch(/no attachment/);
  });

  test("may speak SOAP 1.2, and gets a failed job as a code and not as a fault", async () => {
    const execute = await connect(undefined, app.credentials.apiKey, { forceSoap12Headers: true });
    const { job, property } = await execute({ job: { name: "dms.GetResultList" } });
    expect([job.returnCode, property[0].$value]).toEqual([CODES.unknownJob, 'There is no job "dms.GetResultList".']);
  });

  test("names the organization of a name that several have by the prefix", async () => {
    await app.organization({ id: "twin" });
    await app.user({ username: "admin", password: PASSWORD }, app.admin.in("twin"));
    const call = { authentication: { user: "admin", password: PASSWORD }, job: LIST };
    const fault = await faultOf((await connect())(call));
    expect(fault.faultstring).toBe(BAD_LOGIN);
    expect(JSON.stringify(fault.detail.fault.errorStack)).toMatch(/several organizations/);
    const { job, property } = await (await connect("/organizations/twin/osws/services/EcmWsMtom"))(call);
    expect([job.returnCode, property[0].$value]).toEqual([CODES.forbidden, expect.stringMatching(/^User "admin"/)]);
  });

  test("is refused a wrong or missing password beside a good key, and a locked user's", async () => {
    await app.user({ username: "held", password: PASSWORD, acl: [allow("*")], status: "inactive" });
    const execute = await connect(undefined, app.credentials.apiKey);
    for (const authentication of [
      { user: "nobody", password: "wrong" },
      { user: "held" },
      { user: "held", password: PASSWORD },
    ]) {
      expect((await faultOf(execute({ authentication, job: LIST }))).faultstring).toBe(BAD_LOGIN);
    }
  });
});

test.each([
  ["an empty body", "", "empty"],
  ["no envelope", "<job/>", "Envelope"],
  ["another operation", envelope("").replaceAll("inParameter", "upload"), "only operation"],
  ["no job", envelope(""), "no job"],
  ["two jobs", envelope(jobXml("GetUserList", { Flags: 0 }).repeat(2)), "twice"],
  ["a file", envelope("<job><name>a</name><fileParameter/></job>"), "fileParameter"],
  ["XML that is not escaped", envelope(jobXml("CreateUser", { UserInfo: "<AdmInfo/>" })), "holds elements"],
  ["a DOCTYPE", `<!DOCTYPE a>${envelope("")}`, "DOCTYPE"],
  ["too many bytes", " ".repeat(1_100_000), "larger"],
])("SOAP answers %s with a fault", async (_, body, cause) => {
  const { status, text } = await postXml(app.admin, body);
  expect([status, text]).toEqual([500, expect.stringMatching(`soap:Client</faultcode><faultstring>[^<]*${cause}`)]);
});

test.each([
  ["utf-16", (xml) => Buffer.from(`\uFEFF${xml}`, "utf16le")],
  ["iso-8859-1", (xml) => Buffer.from(xml, "latin1")],
])("SOAP reads an envelope in %s", async (charset, encode) => {
  const { username } = await app.user({ username: unique("Müller") });
  const body = encode(envelope(jobXml("GetUserAttributes", { Flags: 0, User: username })));
  expect((await postXml(app.admin, body, `text/xml; charset=${charset}`)).text).toContain("<t:returnCode>0<");
});

test.each([["[]"], ["{"], [""], ['{"Flags":[0]}'], ['{"Flags":{"type":2}}']])(
  "JSON answers %j with 400",
  async (body) => {
    expect(await app.admin.post("/enaio/jobs/mng.GetUserList", body)).toMatchObject({
      status: 400,
      body: { message: expect.any(String) },
    });
  },
);

test("JSON takes typed values, and names in any letter case", async () => {
  const { body } = await app.admin.post("/Enaio/jobs/MNG.GETUSERATTRIBUTES/", {
    flags: { type: 2, value: "0" },
    USER: { type: "STRING", value: "Admin" },
  });
  expect(Object.keys(body)).toEqual(["returnCode", "utfXmlInfo"]);
});

test("writes are metered on both transports, and reads are not", async () => {
  await app.organization({ id: "slow", writesPerMinute: 1 });
  const { client } = await app.member({ acl: [allow("*")] }, "slow");
  succeeded(await enaio(client).createUser({ benutzer: "first" }));
  const retry = { "retry-after": expect.any(String) };
  expect(await enaio(client).createUser({ benutzer: "second" })).toMatchObject({
    status: 429,
    returnCode: CODES.rateLimited,
    headers: retry,
  });
  const UserInfo = base64(admInfo("User", { benutzer: "second" }));
  const creation = envelope(jobXml("CreateUser", { Flags: 0, UserInfo, HasEncoding: true }));
  expect(await postXml(client, creation)).toMatchObject({ status: 500, headers: retry });
  succeeded(await enaio(client).getUser("first"));
});

describe("every job", () => {
  const clients = {};
  let calls;

  beforeAll(async () => {
    for (const [id, parentId] of [["home"], ["beside"], ["below", "home"]]) await app.organization({ id, parentId });
    const administrator = (id) => app.member({ roleIds: ["account-administrator"] }, id);
    const [revoked, locked] = [await administrator("home"), await administrator("home")];
    for (const { client } of [revoked, locked]) succeeded(await enaio(client).listUsers());
    ok(await app.admin.in("home").delete(`/api-keys/${revoked.key.id}`));
    succeeded(await enaio(app.admin.in("home")).changeUser(locked.user.username, { locked: 1 }));
    Object.assign(clients, {
      "no credential": app.anonymous,
      "a deleted key": revoked.client,
      "a locked user's key": locked.client,
      "a key from beside": (await administrator("beside")).client,
      "a key from below": (await administrator("below")).client,
      "a key without permissions": (await app.member({}, "home")).client,
    });
    const target = await app.user({ username: "target" }, app.admin.in("home"));
    const info = (name, item) => ({ [`${name}Info`]: base64(admInfo(name, item)), HasEncoding: 1 });
    const AdmInfo = base64(admInfo("Association", { user_id: target.number, group_id: 8 }));
    calls = [
      ["CreateUser", info("User", { benutzer: "new" })],
      ["GetUserAttributes", { User: "target" }],
      ["SetUserAttributes", info("User", { benutzer: "target", name: "changed" })],
      ["GetUserList", {}],
      ["CreateGroup", info("Group", { name: "new" })],
      ["GetGroupList", {}],
      ["AddUserGroupAsc", { AdmInfo }],
      ["RemoveUserGroupAsc", { AdmInfo }],
      ["RemoveUserGroupAsc", { Flags: 1, UserGUID: target.guid }],
      ["DeleteUser", { sUser: "target", InheritanceFlags: 0 }],
    ];
  });

  async function overSoap(client, name, parameters) {
    const { text } = await postXml(client.in("home"), envelope(jobXml(name, { Flags: 0, ...parameters })));
    return Number(/<t:(?:returnCode|errorNumber)>(-?\d+)/.exec(text)[1]);
  }

  test.each([
    ["no credential", "unauthenticated"],
    ["a deleted key", "unauthenticated"],
    ["a locked user's key", "unauthenticated"],
    ["a key from beside", "unknownOrganization"],
    ["a key from below", "unknownOrganization"],
    ["a key without permissions", "forbidden"],
  ])("answers %s as %s on both transports, and stores nothing", async (credential, code) => {
    const client = clients[credential];
    await app.storingNothing(async () => {
      for (const [name, parameters] of calls) {
        const { status, returnCode } = await enaio(client.in("home")).run(name, parameters);
        const answers = [name, status, returnCode, await overSoap(client, name, parameters)];
        expect(answers).toEqual([name, code === "unauthenticated" ? 401 : 200, CODES[code], CODES[code]]);
      }
    });
  });

  test("succeeds over SOAP for a key that is allowed just that job, by the vendor's name", async () => {
    for (const [name, parameters] of calls) {
      const { client } = await app.member({ acl: [allow(`mng.${name}`)] }, "home");
      expect([name, await overSoap(client, name, parameters)]).toEqual([name, 0]);
    }
  });
});
