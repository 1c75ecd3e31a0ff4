import { charsetOf, parameterOf } from "../../../functions/runtime/pipeline/body.ts";

test.each([
  ["text/xml;charset=latin1", "latin1"],
  ['text/xml; CharSet = "latin1"; action="a;b"', "latin1"],
  ['text/xml; charset="latin1', "latin1"],
  ['text/xml; charset=latin1"', "latin1"],
  ["text/xml; charset=latin1 action=a", "latin1"],
  ["; charset=latin1; charset=utf-8", "latin1"],
  ['text/xml; charset=""', undefined],
  ["text/xml", undefined],
  [undefined, undefined],
])("the charset of %s is %s", (header, charset) => {
  expect(charsetOf({ headers: { "content-type": header } })).toBe(charset);
});

test.each([
  ["multipart/related; boundary=uuid:1/2=?", "uuid:1/2=?"],
  ['multipart/related; type="a; boundary=b"; Boundary="c d;e"', "c d;e"],
  ["multipart/related;\r\n\tboundary=b", "b"],
  ['multipart/related; boundary="a\\b"', "a\\b"],
  ['multipart/related; type="a; boundary=b', "b"],
  ['multipart/related; boundary="YQ=="', "YQ=="],
  ["multipart/related;; odd; boundary=b start=c", "b"],
])("the boundary of %j is %s", (header, boundary) => {
  expect(parameterOf(header, "boundary")).toBe(boundary);
});
