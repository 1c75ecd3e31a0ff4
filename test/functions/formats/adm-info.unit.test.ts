import fc from "fast-check";
import { itemsIn, writeAdmInfo } from "../../../functions/formats/adm-info/document.ts";
import { presentUser } from "../../../functions/formats/adm-info/present-user.ts";
import { readUser } from "../../../functions/formats/adm-info/read-user.ts";
import { readAssociation, userNamedBy } from "../../../functions/formats/adm-info/references.ts";
import { presentBound, readBound } from "../../../functions/formats/adm-info/validity.ts";
import { parseXml } from "../../../functions/formats/xml/read.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { applyFields, mergeVendorData } from "../../../shared/model/vendor-data.ts";
import { blankUser } from "../../../shared/use-cases/users/plan.ts";

const check = (...property) => fc.assert(fc.property(...property), { seed: 7, numRuns: 300 });
const BLANK = blankUser("root", "id", 100, "blank", 0);
const instant = fc.oneof(fc.integer({ min: -2000, max: 2000 }), fc.integer({ min: -6e13, max: 2.5e14 }));
const throughXml = (attributes) => itemsIn(parseXml(writeAdmInfo("User", [attributes])), "User")[0].attributes;
const apply = (user, { vendor, ...fields }) => ({
  ...applyFields(user, fields),
  vendor: mergeVendorData(user.vendor, vendor),
});

test.each([
  ["", null],
  [" 0 ", null],
  ["1900000000", "2030-03-17T17:46:40.000Z"],
  ["2030-01-31", "2030-01-30T23:00:00.000Z"],
  ["2030-07-01 12:00", "2030-07-01T10:00:00.000Z"],
  ["2030/01/31 12:00:05", "2030-01-31T11:00:05.000Z"],
  ["1.2.2030 8:30:00", "2030-02-01T07:30:00.000Z"],
  ["2030-01-31t12:00:00.5z", "2030-01-31T12:00:00.500Z"],
  ["2030-01-31 12:00:00 -0500", "2030-01-31T17:00:00.000Z"],
  ["2030-03-31 03:00:00", "2030-03-31T01:00:00.000Z"],
])("the bound %j is %s for an organization in Berlin", (text, time) => {
  expect(readBound("validto", text, "Europe/Berlin")).toBe(time && Date.parse(time));
});

test.each([
  ["-1", "Europe/Berlin", "Unix seconds"],
  ["20300131", "UTC", "Write a date as"],
  ["1900000000000", "UTC", "not milliseconds"],
  ["01/02/2030", "UTC", "such as"],
  ["2030-02-30", "UTC", "such as"],
  ["2030-01-31 12:00 PM", "UTC", "such as"],
  ["2030-03-31 02:30", "Europe/Berlin", "change of the clocks"],
  ["2030-10-27 02:30", "Europe/Berlin", "change of the clocks"],
  ["2030-01-31", "Pacific Standard Time", "needs an offset"],
])("the bound %j in %s is refused: %s", (text, zone, cause) => {
  expect(() => readBound("validto", text, zone)).toThrow(cause);
});

test("a bound that is written is read back within its second, and never as none", () => {
  check(instant, (time) => {
    expect(Math.floor(readBound("validto", presentBound(time), "Asia/Tokyo") / 1000)).toBe(Math.floor(time / 1000));
    expect(readBound("validto", presentBound(time), "UTC")).not.toBeNull();
  });
});

test("any user who is written as XML and read again asks for no change", () => {
  const text = fc.option(fc.string({ unit: "binary", maxLength: 300 }));
  const fields = fc.record({
    firstName: text,
    lastName: text,
    displayName: text,
    description: text,
    status: fc.constantFrom("active", "inactive", "pending-confirmation"),
    validFrom: fc.option(instant),
    validTo: fc.option(instant),
    mustChangePassword: fc.boolean(),
  });
  check(fields, fc.subarray([8, 9]), (given, numbers) => {
    const current = { user: { ...BLANK, ...given }, roles: numbers.map((number) => ({ role: { number } })) };
    const { draft, notes } = readUser(throughXml(presentUser(current)), { current, timeZone: "UTC" });
    expect([apply(current.user, draft), notes]).toEqual([current.user, []]);
  });
});

test("attributes that are read are written as they were", () => {
  const text = fc.string({ minLength: 1 });
  const number = fc.nat().map(String);
  const attributes = fc.record({
    benutzer: fc.stringMatching(/^\w{1,20}$/),
    ...{ name: text, bemerkung: text, loginname: text, station: text, loginstation: text },
    ...{ langid: number, logincount: number, logintime: number, profil: number, server_id: number },
    locked: fc.constantFrom("0", "1"),
    validto: fc.constantFrom("", "0", "1900000000", "1.2.2030"),
  });
  check(attributes, (given) => {
    const { draft } = readUser(throughXml(given), { timeZone: "UTC" });
    expect(presentUser({ user: apply(BLANK, draft), roles: [] })).toMatchObject({ ...given });
  });
});

test("any attributes give a result or a domain error", () => {
  const known = Object.keys(presentUser({ user: BLANK, roles: [] }));
  const name = fc.constantFrom(...known, "osuid", "user_id", "group_id", "__proto__", "constructor");
  const time = fc.stringMatching(/^\d{1,4}[-./]\d\d?[-./]\d{1,4}( \d\d:\d\d(Z|\+\d{4})?)?$/);
  const value = fc.oneof(fc.string({ unit: "binary" }), fc.bigInt().map(String), fc.nat(3).map(String), time);
  const readers = [
    (attributes) => readUser([["benutzer", "a"], ...attributes], { timeZone: "America/New_York" }),
    (attributes) => readBound("validto", attributes[0][1], "America/New_York"),
    userNamedBy,
    readAssociation,
  ];
  check(fc.array(fc.tuple(name, value), { minLength: 1, maxLength: 3 }), (attributes) => {
    for (const read of readers) {
      try {
        expect(read(attributes)).not.toBeNaN();
      } catch (error) {
        expect(error).toBeInstanceOf(DirectoryError);
      }
    }
  });
});
