import fc from "fast-check";
import { Parameters } from "../../../../functions/doors/enaio/jobs/parameters.ts";
import { readMultipart } from "../../../../functions/doors/enaio/soap/multipart.ts";
import { readExecution } from "../../../../functions/doors/enaio/soap/request.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import { base64 } from "../../../support/enaio.ts";

const check = (...property) => fc.assert(fc.property(...property), { seed: 11, numRuns: 300 });
const soup = (...pieces) =>
  fc
    .array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 14 })
    .map((all) => all.join(""));

function expectResultOrDomainError(read) {
  try {
    expect(read()).toBeDefined();
  } catch (error) {
    expect(error).toBeInstanceOf(DirectoryError);
  }
}

test("the parts of a multipart body come back byte for byte", () => {
  const content = fc.oneof(fc.uint8Array().map(Buffer.from), soup("\r", "\n", "--", "\r\n\r\n").map(Buffer.from));
  const contents = fc.array(content, { minLength: 1, maxLength: 4 });
  check(contents, fc.constantFrom("\r\n", "\n"), fc.constantFrom("binary", "base64"), (all, eol, encoding) => {
    const parts = all.map((bytes, at) => {
      const headers = `Content-ID: <p${at}>${eol}Content-Transfer-Encoding:${eol} ${encoding}`;
      return `--uuid:1;2${eol}${headers}${eol}${eol}${bytes.toString(encoding)}${eol}`;
    });
    const type = `multipart/related; start="<p${all.length - 1}>"; start-info="a; start=b"; Boundary="uuid:1;2"`;
    const read = readMultipart(type, Buffer.from(`${parts.join("")}--uuid:1;2--`, "latin1"));
    expect([read.parts.map(({ bytes }) => bytes), read.root.bytes]).toEqual([all, all.at(-1)]);
  });
});

test("any multipart body gives parts or a domain error", () => {
  const type = soup("; boundary=b", "; start=", '"', "<a>");
  check(
    type,
    soup("\r\n--b", "\r\n--b--", "\r\n\r\n", "Content-ID: <a>", "content-transfer-encoding:"),
    (header, body) =>
      expectResultOrDomainError(() => readMultipart(`multipart/related${header}; boundary=b`, Buffer.from(body))),
  );
});

test("any call gives a job or a domain error", () => {
  const names = fc.constantFrom("job", "name", "parameter", "value", "Include", "authentication", "user");
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("a", "<name>a</name>", '<value nil="1"/>', '<Include href="cid:%"/>'),
      fc
        .tuple(names, fc.array(tie("tree"), { maxLength: 3 }))
        .map(([name, inner]) => `<${name}>${inner.join("")}</${name}>`),
    ),
  }));
  check(tree, (inner) => {
    const call = `<inParameter><job><name>a</name><parameter>${inner}</parameter></job></inParameter>`;
    const content = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${call}</Body></Envelope>`;
    expectResultOrDomainError(() => readExecution({ headers: {}, rawBody: { content, isBase64: false } }));
  });
});

test("any value gives a document or a domain error", () => {
  const xml = soup("<AdmInfo>", "<Users>", '<User a="1"/>', "</Users>", "</AdmInfo>", '<?xml encoding="x"?>', "\0");
  const value = fc.oneof(fc.string(), fc.integer(), fc.boolean(), fc.uint8Array(), xml.map(base64));
  check(value, fc.boolean(), (given, hasEncoding) =>
    expectResultOrDomainError(() => new Parameters([["a", given]]).items("A", "User", hasEncoding)),
  );
});
