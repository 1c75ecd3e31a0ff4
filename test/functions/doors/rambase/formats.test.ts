import { parseXml } from "../../../../functions/formats/xml/read.ts";
import { escapeMarkup } from "../../../../functions/formats/xml/write.ts";
import { rambase } from "../../../support/rambase.ts";
import { ok, unique, useService } from "../../../support/service.ts";

const app = useService();
const XML = { "content-type": "application/xml" };
const post = (body, headers = {}) => app.admin.post("/system/roles?$format=json", body, headers);
const child = (element, ...path) =>
  path.reduce((outer, name) => outer.children.find((each) => each.name === name), element);

test.each([
  ["", {}, "application/json"],
  ["", XML, "application/xml"],
  ["", { accept: "text/xml" }, "application/xml"],
  ["", { ...XML, accept: "Application/JSON; charset=UTF-8" }, "application/json"],
  ["", { accept: "application/json;q=0.5, application/xml" }, "application/xml"],
  ["", { accept: "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8" }, "text/html"],
  ["", { accept: "image/png" }, "application/json"],
  ["?&%24FORMAT=XML&$lang=nob&$useMinimumVersion=16", { accept: "application/json" }, "application/xml"],
  ["?$format=html", {}, "text/html"],
])("results and errors for %j with %j are %s", async (query, headers, mediaType) => {
  const replies = [
    await app.admin.get(`/SYSTEM/Roles/9/${query}`, headers),
    await app.anonymous.get(`/system/roles${query}`, headers),
  ];
  expect(replies.map((reply) => [reply.status, reply.headers["content-type"]])).toEqual([
    [200, `${mediaType}; charset=utf-8`],
    [401, `${mediaType}; charset=utf-8`],
  ]);
});

test.each(["007", "1e5", "true", `<a href="x">&amp; 'b'</a> ]]> €😀`])("%s stays text in XML", async (name) => {
  const description = ` ${name}\r\n\tsecond line `;
  const fields = `<Name>${escapeMarkup(name)}</Name><Description>${escapeMarkup(description)}</Description>`;
  const { status, text } = await app.admin.post("/system/roles", `<Role>${fields}</Role>`, XML);
  const role = parseXml(text);
  expect([status, role.name, child(role, "Name").text, child(role, "Description").text]).toEqual([
    201,
    "Role",
    name,
    description,
  ]);
  expect(ok(await rambase(app.admin).getRole(child(role, "RoleId").text)).role).toMatchObject({ name, description });
});

test("XML has the vendor's names, for a list and for an error too", async () => {
  const list = parseXml((await app.admin.get("/system/roles?$top=2&$format=xml")).text);
  expect(child(list, "Roles").children.map(({ name }) => name)).toEqual(["Role", "Role"]);
  expect(child(list, "Roles", "Role", "RequiredModule", "ModuleId").text).toBe("100000");
  expect(child(list, "Paging", "NextPageKey").text).toMatch(/^2\./);
  const error = parseXml((await app.admin.post("/system/roles", "<Role><Name>DNS Manager</Name></Role>", XML)).text);
  expect([error.name, child(error, "ErrorMessage", "ErrorMessageId").text]).toEqual(["Error", "100363"]);
  expect(child(error, "Parameters", "Parameter", "Value").text).toBe("DNS Manager");
});

test("every other body can be XML", async () => {
  const send = async (path, body) => ok(await app.admin.post(`/system/${path}?$format=json`, body, XML));
  const contact = "<OneTimePassword><MobilePhone/><Email>x@example.com</Email><Allow>0</Allow></OneTimePassword>";
  const { user } = await send("users", `<User><Name>007</Name><Authentication>${contact}</Authentication></User>`);
  const { duty } = await send(
    "duties",
    "<Duty><Name>D</Name><SubModule><SubModuleId>5</SubModuleId></SubModule></Duty>",
  );
  await send("roles/2/duties", `<RoleDuty><Duty><DutyId>${duty.dutyId}</DutyId></Duty></RoleDuty>`);
  await send("roles/2/api-operations/100147/instances", "<Parameters><Name>Twin</Name></Parameters>");
  const fields = `<ValidTo> 2999-01-01 </ValidTo><User><UserId>${user.userId}</UserId></User>`;
  const { userAssignment } = await send("roles/2/user-assignments", `<UserAssignment>${fields}</UserAssignment>`);
  expect([user.name, userAssignment.validTo]).toEqual(["007", "2999-01-01"]);
  const [twin] = await rambase(app.admin).all("roles", { $filter: "Name eq 'Twin'" });
  expect(await rambase(app.admin).all(`roles/${twin.roleId}/duties`)).toEqual([duty]);
});

test("HTML shows users' text as text, in results and in errors, and may load nothing", async () => {
  const name = `<script>alert("x")</script><img src='y'>`;
  for (const expected of [201, 400]) {
    const { status, text, headers } = await app.admin.post("/system/roles?$format=html", { role: { name } });
    expect(status).toBe(expected);
    expect(text).toContain("&lt;script&gt;alert(&quot;x&quot;)&lt;/script&gt;&lt;img src=&#39;y&#39;&gt;");
    expect(text).not.toMatch(/<(script|img)/);
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none';.* sandbox$/);
    expect(headers["referrer-policy"]).toBe("no-referrer");
  }
});

const xmlOf = (name, declaration = "") =>
  `${declaration}<Role>\r\n <Name>${name}</Name>\r\n <RequiredUserLevel> 200 </RequiredUserLevel></Role>`;
const jsonOf = (name) => JSON.stringify({ Role: { Name: name, RequiredUserLevel: 200 } });

test.each([
  ["XML with a byte-order mark", (name) => Buffer.from(`\uFEFF${xmlOf(name)}`), "application/xml"],
  ["XML in UTF-16LE", (name) => Buffer.from(`\uFEFF${xmlOf(name)}`, "utf16le"), "application/xml; charset=utf-16"],
  ["XML in UTF-16BE", (name) => Buffer.from(xmlOf(name), "utf16le").swap16(), "application/octet-stream"],
  ["XML in ISO-8859-1", (name) => Buffer.from(xmlOf(name), "latin1"), "text/xml; charset=iso-8859-1"],
  [
    "XML that declares Windows-1252",
    (name) => Buffer.from(xmlOf(name, '<?xml version="1.0" encoding="windows-1252"?>'), "latin1"),
    "application/octet-stream",
  ],
  ["XML labelled as a form", xmlOf, "application/x-www-form-urlencoded"],
  ["JSON in PascalCase, labelled as XML", jsonOf, "application/xml"],
  ["JSON in UTF-16", (name) => Buffer.from(`\uFEFF${jsonOf(name)}`, "utf16le"), "application/json; charset=utf-16"],
])("%s is read", async (_, encode, contentType) => {
  const name = unique("Innkjøp");
  expect(ok(await post(encode(name), { "content-type": contentType })).role).toMatchObject({
    name,
    requiredUserLevel: 200,
  });
});

test.each([
  ["nothing", "", 400, "The body is empty"],
  ["JSON without its wrapper", '{"name":"a"}', 400, "role: is required"],
  ["a JSON list", "[]", 400, "must be an object"],
  ["cut-off JSON", '{"role":', 400, "not valid JSON"],
  ["cut-off XML", "<Role><Name>a</Name>", 400, "not well-formed"],
  ["another root", "<Duty><Name>a</Name></Duty>", 400, "role: is required"],
  ["an empty role", "<Role/>", 400, "name: is required"],
  ["a field given twice", "<Role><Name>a</Name><Name>b</Name></Role>", 400, "Role.Name: is given twice"],
  ["a field as an attribute", '<Role RequiredUserLevel="500"><Name>a</Name></Role>', 400, "has an attribute"],
  ["markup in a name", "<Role><Name>a<b/></Name></Role>", 400, "either text or elements"],
  ["a DOCTYPE", '<!DOCTYPE Role [<!ENTITY a "b">]><Role><Name>&a;</Name></Role>', 400, "DOCTYPE"],
  ["deep nesting", `${"<a>".repeat(99)}${"</a>".repeat(99)}`, 400, "nested"],
  ["bytes that the gateway has damaged", Buffer.from(xmlOf("ø"), "latin1"), 400, "damaged"],
  ["more than 1 MB", xmlOf("a".repeat(2 ** 20)), 413, "larger than the limit"],
])("%s is refused with the cause", async (_, body, status, cause) => {
  const reply = await app.storingNothing(() => post(body, XML));
  expect([reply.status, reply.body.message]).toEqual([status, expect.stringContaining(cause)]);
});

test.each([
  ['{"level":1e99}', /^level: is too large/],
  ["<status>a<b/></status>", /^status: must hold either/],
])("a stray member of %s is named as it was sent, and not taken for a user's field", async (body, message) => {
  expect((await post(body, XML)).body.message).toMatch(message);
});
