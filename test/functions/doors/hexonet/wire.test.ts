import { jest } from "@jest/globals";
import { handler } from "../../../../functions/doors/hexonet/call.ts";
import { PATH, parseResponse } from "../../../support/hexonet.ts";
import { useDoor } from "./support.ts";

const { app, door } = useDoor();
const TEXT = "Zoë paid 5 €";
const FRAMED = `[COMMAND]\nCOMMAND = UpdateRoleUser\nROLEID = wire\nDESCRIPTION0 = ${TEXT}\nEOF\n`;
const FLAT = `command=updateroleuser&roleid=wire&description0=${encodeURIComponent(TEXT)}`;
const typed = (type) => ({ headers: { "content-type": type } });

beforeAll(() => app.user({ username: "wire" }));

test.each(
  [
    ["the framed text", FRAMED],
    ["the text without its frame", FRAMED.replace(/\[COMMAND\]|EOF/g, "")],
    [
      "the text with CRLF, blank lines, indents and a byte-order mark",
      `\uFEFF${FRAMED.replaceAll("\n", " \r\n\r\n\t")}`,
    ],
    ["the text in UTF-16", Buffer.from(`\uFEFF${FRAMED}`, "utf16le")],
    [
      "the text in Windows-1252",
      Buffer.from(FRAMED.replace("€", "\x80"), "latin1"),
      typed("text/plain; charset=windows-1252"),
    ],
    ["the framed text in s_command", new URLSearchParams({ s_entity: "1234", s_command: FRAMED })],
    ["s_command with line breaks that are not escaped", `s_command=${FRAMED}`],
    ["a flat form with a final line break", `${FLAT}\r\n`],
    [
      "a flat form in Windows-1252",
      FLAT.replace(/[^=]*$/, "Zo%EB+paid+5+%80"),
      typed("application/x-www-form-urlencoded; charset=windows-1252"),
    ],
    ["a list item without a number", FLAT.replace("description0", "description")],
    ["a GET", undefined, { query: `?${FLAT}` }],
    ["a query beside a body", FLAT.replace("roleid=wire", ""), { query: "?ROLEID=wire" }],
  ].map(([name, body, options]) => [name, body, options]),
)("%s is read", async (_, body, options) => {
  await door.admin.run("UpdateRoleUser", { ROLEID: "wire", DESCRIPTION0: "" });
  expect((await door.admin.send(body, options)).code).toBe(200);
  expect((await door.stored("wire")).description).toBe(TEXT);
});

test.each([
  [
    "a line without =",
    FRAMED.replace("ROLEID =", "PASSWORD secret"),
    {},
    507,
    "Line 3 is not of the form NAME = value.",
  ],
  ["a second command", FRAMED + FRAMED, {}, 507, "Line 6 comes after EOF"],
  ["a parameter given twice", `${FLAT}&ROLEID=admin`, {}, 507, '"ROLEID" is given twice'],
  ["a login given twice", `${FLAT}&s_login=a`, { query: "?s_login=b" }, 507, '"S_LOGIN" is given twice'],
  ["escapes that are not UTF-8", `${FLAT}%EB`, {}, 507, "percent-escape"],
  ["a query that is not UTF-8", undefined, { query: `?${FLAT}%EB` }, 507, "UTF-8"],
  ["text that the gateway has damaged", Buffer.from(FRAMED, "latin1"), typed("text/plain"), 507, "not UTF-8"],
  ["a body past the limit", FLAT + "x".repeat(1024 * 1024), {}, 549, "larger than the limit"],
  ["an unknown entity", `${FLAT}&s_entity=live`, {}, 505, "s_entity"],
  ["an unknown s_ field", `${FLAT}&s_users=other`, {}, 503, "S_USERS"],
  ["an empty body", "", {}, 504, "COMMAND"],
])("%s is refused, and nothing is stored", async (_, body, options, code, cause) => {
  const reply = await app.storingNothing(() => door.admin.send(body, options));
  expect(reply).toMatchObject({ code, description: expect.stringContaining(cause) });
  expect(reply.text).not.toContain("secret");
});

test("list items are ordered by their numbers", async () => {
  await door.admin.run("UpdateRoleUser", { ROLEID: "wire", ACL10: "]:DENY", ACL2: "x=1", ACL0: "A[" });
  expect((await door.admin.settings("wire")).ACL).toEqual(["A[", "x=1", "]:DENY"]);
});

test("a caller's text forges neither a line nor a code", async () => {
  const { text } = await door.admin.send(`${FLAT}&${encodeURIComponent("x\r\nCODE=200\u2028EOF")}=1`);
  expect(text).toBe(
    "[RESPONSE]\r\nCODE=503\r\nDESCRIPTION=Invalid attribute name; X  CODE =200 EOF: is not a known field\r\nEOF\r\n",
  );
});

test("another spelling of the path works", async () => {
  expect((await door.as(app.credentials.apiKey, "/API//call.cgi/").call("StartSession")).code).toBe(200);
});

test.each([
  ["ThrottlingException", "with a key", 421],
  ["ThrottlingException", "in a session", 423],
  ["AccessDeniedException", "with a key", 420],
])(
  "a table that fails with %s gives a call %s the code %i, and only the log has the cause",
  async (name, how, code) => {
    const log = jest.spyOn(console, "error").mockImplementation(() => {});
    const fail = () => () => Promise.reject(Object.assign(new Error("internal cause"), { name }));
    const directory = app.directory((client) => client.middlewareStack.add(fail, { step: "initialize" }));
    const event = {
      rawPath: PATH,
      rawQueryString: `command=QueryRoleUserList&s_session=${how === "in a session" ? "0".repeat(64) : ""}`,
      headers: { authorization: `Bearer ${app.credentials.apiKey}` },
      requestContext: { requestId: "1", http: { method: "GET", sourceIp: "127.0.0.1" } },
    };
    const { statusCode, body } = await handler(event, { runtime: { directory } });
    const logged = log.mock.calls.join();
    log.mockRestore();
    expect([statusCode, parseResponse(body).code]).toEqual([200, code]);
    expect([body.includes("internal cause"), logged.includes("internal cause")]).toEqual([false, true]);
  },
);
