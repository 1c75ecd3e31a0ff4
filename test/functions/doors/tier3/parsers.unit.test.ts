import fc from "fast-check";
import JSON5 from "json5";
import { failure, wholeList } from "../../../../functions/doors/tier3/door.ts";
import { LISTED_ZONES, listedZone } from "../../../../functions/doors/tier3/shapes/time-zones.ts";
import { toDraft } from "../../../../functions/doors/tier3/shapes/user.ts";
import { sessionCookie, tokenInCookie } from "../../../../functions/doors/tier3/wire/cookie.ts";
import { readFields, replyFormat } from "../../../../functions/doors/tier3/wire/request.ts";
import { node, writeXml } from "../../../../functions/formats/xml/write.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import { TimeZone } from "../../../../shared/model/time.ts";

const check = (...property) => fc.assert(fc.property(...property), { seed: 3, numRuns: 300 });
const requestWith = (body, query = "") => ({
  headers: {},
  pathParameters: {},
  query: new URLSearchParams(query),
  rawBody: { content: Buffer.from(body).toString("base64"), isBase64: true },
});
const soup = (...pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 14 })
    .map((all) => all.join(""));

const form = ({ Title, Roles, AllowSMS }) =>
  new URLSearchParams([
    ["Title", Title],
    ["AllowSMS", AllowSMS],
    ["Roles", ""],
    ...Roles.map((role) => ["Roles", role]),
  ]).toString();
const xml = ({ Title, Roles, AllowSMS }) =>
  writeXml(
    node(
      "Request",
      {},
      node("Title", {}, Title),
      node("AllowSMS", {}, AllowSMS),
      node("Roles", {}, ...Roles.map((role) => node("int", {}, role))),
    ),
  );

test.each([
  ["JSON", (fields) => requestWith(JSON.stringify(fields))],
  ["single-quoted JSON", (fields) => requestWith(JSON5.stringify(fields, { quote: "'" }))],
  ["XML", (fields) => requestWith(xml(fields))],
  ["a form", (fields) => requestWith(form(fields))],
  ["a query", (fields) => requestWith("", form(fields))],
])("fields come back from %s as they were written", (_, write) => {
  const Title = soup("\\", "'", '"', "&", "<", "+", "%41", " ", "\n", "007", "true", "é", "😀", "]]>", "=");
  check(fc.record({ Title, Roles: fc.array(fc.nat(999)), AllowSMS: fc.boolean() }), (written) => {
    const fields = readFields(write(written));
    expect({ Title: fields.text("title"), Roles: fields.integers("ROLES"), AllowSMS: fields.flag("AllowSms") }).toEqual(
      written,
    );
  });
});

test("any body gives a draft or a domain error, and has a format for the reply", () => {
  const required = "EmailAddress=a@b.c&FirstName=a&LastName=b";
  const names = fc.constantFrom("Title", "Roles", "AllowSMS", "TimeZoneID", "Status", "SAMLUserName", "__proto__");
  const body = fc.oneof(
    fc.uint8Array(),
    fc.dictionary(names, fc.jsonValue()).map(JSON.stringify),
    soup("{", "}", "[", "]", "'Roles'", ":", ",", "'", "\\", "\\u", "NaN", "/*", "\u2028"),
    soup("<Roles>", "</Roles>", "<int>2</int>", "<Title/>", "<int/>", "&").map((content) => `<a>${content}</a>`),
    soup("Roles=", "&", "%", "%FF", "=", "2", ","),
  );
  check(body, (content) => {
    const request = requestWith(content, required);
    expect(["json", "xml"]).toContain(replyFormat(request));
    try {
      toDraft(readFields(request), "UTC");
    } catch (error) {
      expect(error).toBeInstanceOf(DirectoryError);
    }
  });
});

test("a cookie gives its token back, and is Secure behind HTTPS", () => {
  check(fc.stringMatching(/^[0-9a-f]{64}$/), fc.array(fc.string()), (token, others) => {
    const cookie = sessionCookie({ baseUrl: "https://example.com" }, token, 0);
    expect(cookie).toMatch(/; Secure$/);
    expect(tokenInCookie({ cookies: [...others, ...cookie.split("; ")] })).toBe(token);
  });
});

test("the directory accepts each of the vendor's 101 time zones", () => {
  expect(new Set(LISTED_ZONES).size).toBe(101);
  expect(LISTED_ZONES.map((zone) => TimeZone.parse(listedZone(zone.toUpperCase())))).toEqual(LISTED_ZONES);
});

test("a list is whole up to 10,000 records, and refused past that", async () => {
  const listOf = (length) =>
    wholeList(
      "/users",
      async ({ cursor, limit }) => {
        const start = Number(cursor) || 0;
        const items = Array.from({ length: Math.min(limit, length - start) }, (_, index) => start + index);
        return { items, nextCursor: start + limit < length ? String(start + limit) : undefined };
      },
      (row) => row,
    );
  expect(new Set(await listOf(10_000)).size).toBe(10_000);
  await expect(listOf(10_001)).rejects.toThrow(/too long.*GET \/users/);
});

test("a fault of ours gives 2, and does not show its text", () => {
  expect(failure("APIResponse", new Error("table name"))).toEqual({
    Success: false,
    Message: expect.not.stringContaining("table name"),
    StatusCode: 2,
  });
});
