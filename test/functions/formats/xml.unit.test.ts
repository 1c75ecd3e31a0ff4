import fc from "fast-check";
import { decodeXml, parseXml } from "../../../functions/formats/xml/read.ts";
import { node, writeXml } from "../../../functions/formats/xml/write.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";

const PIECES = [
  "&",
  "<",
  ">",
  '"',
  "'",
  "\r",
  "\n",
  "\t",
  " ",
  "]]>",
  "&amp;",
  "&#10;",
  "007",
  "1e5",
  "true",
  "é",
  "😀",
  "$&",
];
const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 6 });

test("any text survives a round trip, as an element's content and as an attribute", () => {
  const property = fc.property(text, text, (content, attribute) => {
    const [child] = parseXml(writeXml(node("a", {}, node("b", { c: attribute }, content)))).children;
    expect([child.text, child.attributes.get("c")]).toEqual([content, attribute]);
  });
  fc.assert(property, { seed: 1, numRuns: 1_000 });
});

test("any input gives an element or a domain error", () => {
  const MARKUP = [
    "<a",
    "<b:c",
    "</a>",
    "/>",
    "<a>",
    "=",
    "x",
    "<!--",
    "-->",
    "<![CDATA[",
    "<?",
    "?>",
    "<!",
    "<constructor>",
  ];
  const noise = fc.string({ unit: fc.constantFrom(...PIECES, ...MARKUP, "\0", "\ud800"), maxLength: 6 });
  const outcomes = new Set();
  const property = fc.property(noise, fc.boolean(), (input, wrapped) => {
    try {
      outcomes.add(typeof parseXml(wrapped ? `<a>${input}</a>` : input).name);
    } catch (error) {
      if (!(error instanceof DirectoryError)) throw error;
      outcomes.add(error.code);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 5_000 });
  expect([...outcomes].sort()).toEqual(["malformed", "string"]);
});

test.each([
  ["<a>x<![CDATA[<!DOCTYPE &amp;]]><!-- <!DOCTYPE -->y</a>", "x<!DOCTYPE &amp;y"],
  ["<a>&#x41;&#66;&amp;lt;</a>", "AB&lt;"],
  ["\uFEFF\n<?xml version='1.0'?><a> 1\r\n2 </a>\n", " 1\n2 "],
])("%j holds the text %j", (xml, expected) => {
  expect(parseXml(xml).text).toBe(expected);
});

test("prefixes resolve to namespaces, and a literal line break in an attribute is a space", () => {
  const root = parseXml('<p:a xmlns:p="urn:p" xmlns="urn:d" p:k="1\n2"><b/><c xmlns=""/></p:a>');
  expect([root, ...root.children].map(({ name, namespace }) => [name, namespace])).toEqual([
    ["a", "urn:p"],
    ["b", "urn:d"],
    ["c", ""],
  ]);
  expect([...root.attributes]).toEqual([["k", "1 2"]]);
});

test.each([
  ["a DOCTYPE", '<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', /DOCTYPE/],
  ["a DOCTYPE inside the root", "<a><!doctype a></a>", /DOCTYPE/],
  [
    "a DOCTYPE behind a false comment",
    '<a b="<!--"><!DOCTYPE a [<!ENTITY x "y">]><c d="-->"/></a>',
    /DOCTYPE|attribute/,
  ],
  ["33 levels", `${"<a>".repeat(33)}${"</a>".repeat(33)}`, /32 levels/],
  ["100,000 levels", `${"<a>".repeat(100_000)}${"</a>".repeat(100_000)}`, /32 levels/],
  ["an unknown entity", "<a>&nbsp;</a>", /entity/],
  ["a bare & in an attribute", '<a b="x & y"/>', /entity/],
  ["a reference to NUL", "<a>&#0;</a>", /character reference/],
  ["an unclosed tag", "<a>\n<b></a>", /line 2/],
  ["a repeated attribute", '<a b="1" b="2"/>', /attribute/],
  ["two roots", "<a/><b/>", /root|well-formed/],
])("%s is refused with the cause", (_, xml, cause) => {
  expect(() => parseXml(xml)).toThrow(cause);
});

const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a>Weiß €</a>`;
const windows1252 = (xml) => Buffer.from(xml.replace("€", "\x80"), "latin1");

test.each([
  ["UTF-8 with a mark", Buffer.from(`\uFEFF${declaring("iso-8859-1")}`)],
  ["UTF-8 that declares UTF-16", Buffer.from(declaring("utf-16"))],
  ["UTF-16LE with a mark", Buffer.from(`\uFEFF${declaring("utf-16")}`, "utf16le")],
  ["UTF-16BE without one", Buffer.from(declaring("utf-16"), "utf16le").swap16()],
  ["Windows-1252", windows1252(declaring("windows-1252"))],
  ["Windows-1252 labelled ISO-8859-1", windows1252(declaring("ISO-8859-1"))],
])("%s is read correctly", (_, bytes) => {
  expect(parseXml(decodeXml(bytes)).text).toBe("Weiß €");
});

test("bytes that are not the UTF-8 they claim to be are refused", () => {
  expect(() => decodeXml(windows1252(declaring("utf-8")))).toThrow(/not valid utf-8/);
});
