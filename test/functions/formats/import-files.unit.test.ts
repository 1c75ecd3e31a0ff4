import fc from "fast-check";
import { escapeCell, unescapeCell } from "../../../functions/formats/csv/cell-text.ts";
import { openSource } from "../../../functions/workers/import-source.ts";

const rowContext = { current: undefined, timeZone: "Europe/Berlin", hasRole: async (name) => name === "Sales, EMEA" };

/** Each row as `{ line, name, ...draft }` or `{ line, error }`. The file arrives in pieces of `size` bytes. */
async function read(content, size = 7) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const source = await openSource({ read: async () => pieces() }, { file: {}, survey: null });
  const rows = [];
  for await (const { line, read, reword = (error) => error } of source.rows()) {
    try {
      const record = read();
      const desired = await record.translate(rowContext);
      rows.push({ line, name: record.name, ...(desired.draft ?? desired) });
    } catch (error) {
      rows.push({ line, error: reword(error).message });
    }
  }
  return rows;
}

const utf16 = (text) => Buffer.from(text, "utf16le");
const error = (line, cause) => ({ line, error: expect.stringMatching(cause) });

describe("CSV", () => {
  const PLAIN = "username,lastName\n007,Weiß €\n";
  test.each([
    ["UTF-8", PLAIN],
    ["a byte-order mark", `\uFEFF${PLAIN}`],
    ["UTF-16", utf16(`\uFEFF${PLAIN}`)],
    ["UTF-16 without a mark", utf16(PLAIN)],
    ["big-endian UTF-16", utf16(`\uFEFF${PLAIN}`).swap16()],
    ["Windows-1252", Buffer.from(PLAIN.replace("€", "\x80"), "latin1")],
    ["tabs", PLAIN.replaceAll(",", "\t")],
    ["semicolons and CRLF", PLAIN.replaceAll(",", ";").replaceAll("\n", "\r\n")],
    ["CR alone", PLAIN.replaceAll("\n", "\r")],
    ["a sep line", `sep=;\n${PLAIN.replaceAll(",", ";")}`],
    ["a title that names a column", `E-mail\nStaff; "March\n\n${PLAIN}`],
    ["other spellings and spaces", ' User Name , "LAST_NAME" \n 007 , "Weiß €" '],
    ["empty rows and columns", ",,\nusername,,lastName,\n,,,\n\n007,,Weiß €\n , \n"],
    ["a repeated header and Ctrl-Z", `${PLAIN}\uFEFFusername,lastName\n\x1a`],
    ["zeros guarded by a formula", PLAIN.replace("007", '="007"')],
  ])("%s gives the same row", async (_, file) => {
    expect(await read(file)).toEqual([{ line: expect.any(Number), name: "007", lastName: "Weiß €" }]);
  });

  const named = (...names) => names.map((name) => ({ role: { name } }));
  test.each([
    ["Active", "TRUE", { status: "active" }],
    ["Active", "nein", { status: "inactive" }],
    ["Status", "Yes", { status: "active" }],
    ["Status", "Pending-Confirmation", { status: "pending-confirmation" }],
    ["Level", "400.0", { level: 400 }],
    ["Level", "2.00E+02", { level: 200 }],
    ["Valid To", "31/12/2027", { validTo: Date.parse("2027-12-30T23:00:00Z") }],
    ["Valid To", "12/31/2027 13:00", { validTo: Date.parse("2027-12-31T12:00:00Z") }],
    ["Title", "", {}],
    ["Title", "(None)", { title: null }],
    ["Title", 'Robert "Bob" Smith', { title: 'Robert "Bob" Smith' }],
    ["Title", "'t Hooft", { title: "'t Hooft" }],
    ["Password", '" with spaces "', { password: " with spaces " }],
    ["Roles", '"a; b|c,d"', { roles: named("a", "b", "c", "d") }],
    ["Roles", '"Sales, EMEA|[EU] b"', { roles: named("Sales, EMEA", "[EU] b") }],
    ["Roles", "(none)", { roles: [] }],
    ["Allowed IPs", "203.0.113.9 198.51.100.0/24", { allowedIps: ["203.0.113.9", "198.51.100.0/24"] }],
    ["Valid To", "2027-01-02", { validTo: Date.parse("2027-01-01T23:00:00Z") }],
    ["Valid To", "1.7.2027 12:00", { validTo: Date.parse("2027-07-01T10:00:00Z") }],
    ["Valid To", "2027-01-02T03:04:05.678Z", { validTo: Date.parse("2027-01-02T03:04:05.678Z") }],
  ])("the column %s reads %j", async (title, cell, draft) => {
    expect(await read(`username,${title}\nada,${cell}`)).toEqual([{ line: 2, name: "ada", ...draft }]);
  });

  test.each([
    ["Valid To", "01/02/2027", /^Valid To: "01\/02\/2027" is ambiguous/],
    ["Valid To", "46000", /^Valid To: "46000" cannot be read as a date/],
    ["Valid To", "2027-02-30", /^Valid To: "2027-02-30" cannot be read as a date/],
    ["Valid To", "2027-10-31 02:30", /change of the clocks/],
    ["Valid To", "01.02.27", /cannot be read as a date/],
    ["Valid To", "0", /cannot be read as a date/],
    ["Permissions", '"[""Read"""', /not valid JSON/],
    ["Active", "maybe", /^Active: "maybe" must be yes or no/],
    ["Mobile", "4.91711E+12", /^Mobile: .* rounded/],
    ["Allowed IPs", ";", /^Allowed IPs: names nothing/],
    ["ACL", '"[{""permissions"":[]}]"', /^ACL: 0.scope: /],
    ["Password", "secret", /^Password: must have 8 to 256 characters$/],
  ])("the column %s refuses %j", async (title, cell, cause) => {
    expect(await read(`username,${title}\nada,${cell}`)).toEqual([error(2, cause)]);
  });

  test.each([3, 65_536])("a broken row costs no other, and lines are counted as in an editor (%i)", async (size) => {
    const lines = [
      "username,description",
      'a,"two',
      'lines"',
      'b,"open',
      'c,"fine"',
      "d",
      "e,1,2",
      'f,"open',
      "g,last",
    ];
    expect(await read(lines.join("\r\n"), size)).toEqual([
      { line: 2, name: "a", description: "two\r\nlines" },
      error(4, /quote/),
      { line: 5, name: "c", description: "fine" },
      error(6, /only 1 of the header's 2 cells/),
      error(7, /Cell 3 has no column/),
      error(8, /quote/),
      { line: 9, name: "g", description: "last" },
    ]);
  });

  test("a row in another encoding fails, and leaves the others intact", async () => {
    const file = Buffer.concat([Buffer.from("username\nJörg\n"), Buffer.from("René\n", "latin1")]);
    expect(await read(file)).toEqual([{ line: 2, name: "Jörg" }, error(3, /another encoding/)]);
  });

  test("any text can be escaped so that no cell starts a formula, and be restored", () => {
    const unit = fc.constantFrom("=", "+", "-", "@", "'", '"', " ", ";", "\t", "\r", "\n", "a", "(none)", "1E+5");
    const holds = (text) => {
      expect(escapeCell(text)).not.toMatch(/^[\t\r]|(^|[;\t\r\n])[ "]*[=+\-@]/);
      expect(unescapeCell(escapeCell(text))).toBe(text);
    };
    fc.assert(fc.property(fc.string({ unit, maxLength: 6 }), holds), { seed: 4, numRuns: 2_000 });
  });
});

test("each line of JSON stands alone", async () => {
  const lines = ['{"email":"a@example.com"}', "", '{"username":', "[1]", '{"username":"b","nick":1}', '{"type":"key"}'];
  expect(await read(utf16(`\uFEFF${lines.join("\r\n")}`))).toEqual([
    { line: 1, name: "a@example.com", email: "a@example.com" },
    error(3, /The line is not valid JSON/),
    error(4, /not a JSON object/),
    error(5, /nick: is not a known field/),
    error(6, /type: must be one of/),
  ]);
});

test("JSON Lines are recognised behind a bad first line", async () => {
  expect(await read('# staff\n{"username":"a"}')).toEqual([error(1, /not valid JSON/), { line: 2, name: "a" }]);
});

test("each element of AdmInfo stands alone", async () => {
  const xml = `<?xml version="1.0" encoding="ISO-8859-1"?><AdmInfo><Users><!-- <User benutzer="no"/> -->
    <User benutzer="Jörg" name="a > b/>"></User>
    <User benutzer="b" name="A & B"/>
    <User benutzer="c" name="open/>
    <User name="nobody"/><User
      Benutzer='d'/></Users><Associations><Association user_id="1" group_id="2"/></Associations></AdmInfo>`;
  expect(await read(Buffer.from(xml, "latin1"))).toMatchObject([
    { line: 2, name: "Jörg", displayName: "a > b/>" },
    error(3, /&amp;/),
    error(4, /not well-formed/),
    error(5, /benutzer: is required/),
    { line: 5, name: "d" },
    error(6, /Association/),
  ]);
});

test.each([
  [" \n", /is empty/],
  ["ada,Ada\nbob,Bob", /column username or email/],
  ["username,Shoe Size\n", /"Shoe Size" is not a known column/],
  ["username,Active,Status\n", /"Status" repeats the column "Active"/],
  ["PK\x03\x04…", /spreadsheet/],
  ['[{"username":"ada"}]', /one JSON document/],
  ['<AdmInfo><Users><User benutzer="a"/>', /breaks off/],
  ['<!DOCTYPE a [<!ENTITY b "c">]><AdmInfo/>', /DOCTYPE/],
  ["<html></html>", /"html" where AdmInfo belongs/],
  ['<AdmInfo><Users><User benutzer="a"><Role/></User></Users></AdmInfo>', /"Role" where none belongs/],
])("the file %j is refused as a whole", async (file, cause) => {
  await expect(read(file)).rejects.toThrow(cause);
});

test("a line past the limit is refused", async () => {
  await expect(read(`username\n${"a".repeat(2 ** 21)}`, 65_536)).rejects.toThrow(/Line 2 is longer/);
});
