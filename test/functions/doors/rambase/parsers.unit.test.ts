import fc from "fast-check";
import { compileOrder, day, number, text } from "../../../../functions/doors/rambase/lists/columns.ts";
import { compileFilter, pinnedValues } from "../../../../functions/doors/rambase/lists/filter.ts";
import { COMPARISONS, parseFilter, SEARCHES } from "../../../../functions/doors/rambase/lists/filter-syntax.ts";
import { readDocument } from "../../../../functions/doors/rambase/wire/body.ts";
import { calendarOf } from "../../../../functions/doors/rambase/wire/days.ts";
import { toReply } from "../../../../functions/doors/rambase/wire/reply.ts";
import { NOT_XML } from "../../../../functions/formats/xml/element.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";

const check = (...property) => fc.assert(fc.property(...property), { seed: 16, numRuns: 300 });
const soup = (...pieces) =>
  fc
    .array(fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 6 }, fc.string({ maxLength: 2 })), {
      maxLength: 12,
    })
    .map((all) => all.join(""));

function expectResultOrDomainError(read) {
  try {
    expect(read()).toBeDefined();
  } catch (error) {
    expect(error).toBeInstanceOf(DirectoryError);
  }
}

const COLUMNS = { Id: number("id"), Name: text("name"), From: day("from") };

const filtersOf = (conditions) =>
  fc.letrec((tie) => ({
    filter: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(...conditions),
      fc.record({ operator: fc.constant("not"), operand: tie("filter") }),
      fc.record({
        operator: fc.constantFrom("and", "or"),
        operands: fc.array(tie("filter"), { minLength: 2, maxLength: 3 }),
      }),
    ),
  })).filter;
const condition = (operators, field, value, maxLength = 1) =>
  fc.record({ operator: fc.constantFrom(...operators), field, values: fc.array(value, { minLength: 1, maxLength }) });

function write({ operator, operand, operands, field, values }) {
  if (operand) return `not (${write(operand)})`;
  if (operands) return operands.map((each) => `(${write(each)})`).join(` ${operator.toUpperCase()} `);
  const written = values.map((value) =>
    typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : String(value),
  );
  if (operator === "substringof") return `substringof(${written}, ${field})`;
  if (SEARCHES.includes(operator)) return `${operator}(${field},${written})`;
  return operator === "in" ? `${field} in (${written})` : `${field} ${operator} ${written}`;
}

describe("$filter", () => {
  test("is read back as it was written", () => {
    const field = fc.constantFrom("Name", "User/UserId", "a.b", "Notes");
    const words = fc.oneof(fc.string({ unit: "binary" }), soup("'", " or ", ")", "\n", "null"));
    const literal = fc.oneof(words, fc.integer(), fc.constant(null));
    const conditions = [
      condition(COMPARISONS, field, literal),
      condition(["in"], field, literal, 3),
      condition(SEARCHES, field, words),
    ];
    check(filtersOf(conditions), (filter) => {
      expect(parseFilter(write(filter))).toEqual(filter);
    });
  });

  test("and $orderby give a result or a domain error for any text", () => {
    const pieces = [
      "Id eq 1",
      "Name",
      "From ",
      " eq ",
      " in ",
      " or ",
      "not ",
      "(",
      ")",
      ",",
      "'",
      "'a'",
      "null",
      " desc",
    ];
    check(soup(...pieces, "startswith(", "substringof(", "2027-01-31", "date", "constructor"), (source) => {
      expectResultOrDomainError(() => compileFilter(parseFilter(source), COLUMNS)({ id: 1, name: "a", from: null }));
      expectResultOrDomainError(() => compileOrder(source, COLUMNS)({ id: 1 }, { id: 2 }));
    });
  });

  test("matches nothing outside the values that are read by key", () => {
    const small = fc.integer({ min: 0, max: 2 });
    const columns = { Id: number("id"), Other: number("other") };
    const field = fc.constantFrom("Id", "Id", "Other");
    const conditions = [condition(["eq", "eq", "ne", "ge"], field, small), condition(["in"], field, small, 2)];
    check(filtersOf(conditions), small, small, (filter, id, other) => {
      const isRead = pinnedValues(filter, columns, "Id")?.includes(id) ?? true;
      expect(isRead || !compileFilter(filter, columns)({ id, other })).toBe(true);
    });
  });

  test.each([
    ["(".repeat(3_000), "nested more than 32"],
    ["not ".repeat(900), "nested more than 32"],
    ["'".repeat(4_001), "at most 4000 characters"],
    ["Name eq 'a", `found "'" at character 9`],
    ["Id eq 1.5", "expected a whole number"],
  ])("%#: past its limits or cut off, it is refused", (source, cause) => {
    expect(() => parseFilter(source)).toThrow(cause);
  });
});

describe("bodies", () => {
  const requestWith = (content, format = "json") => ({
    headers: {},
    query: new URLSearchParams({ $format: format }),
    rawBody: { content: Buffer.from(content).toString("base64"), isBase64: true },
  });

  test.each(["xml", "json"])("in %s are read back as they were written", (format) => {
    const value = fc
      .oneof(fc.string({ unit: "binary" }), soup("<", "&", " ", "\r", "\n", "007"))
      .filter((each) => !NOT_XML.test(each));
    check(fc.record({ Name: value, Group: fc.record({ Inner: value }) }), (fields) => {
      const { body } = toReply(requestWith("", format), { status: 200, name: "Role", fields });
      expect(readDocument(requestWith(body))).toEqual({ Role: fields });
    });
  });

  test("give a result or a domain error for any bytes", () => {
    const markup = soup("<Role>", "</Role>", "<Name/>", "<__proto__/>", '<a b="c"/>', "{", "}", '"role":', "\uFEFF");
    check(fc.oneof(markup, fc.uint8Array()), (content) =>
      expectResultOrDomainError(() => readDocument(requestWith(content))),
    );
  });
});

describe("days", () => {
  test.each([
    ["UTC", "2031-01-31", "2031-01-31T00:00:00Z", "2031-02-01T00:00:00Z"],
    ["Asia/Kathmandu", "2031-01-31", "2031-01-30T18:15:00Z", "2031-01-31T18:15:00Z"],
    ["Europe/Oslo", "2025-10-26", "2025-10-25T22:00:00Z", "2025-10-26T23:00:00Z"],
    // The clocks skip this midnight, and repeat the next example's.
    ["America/Sao_Paulo", "2018-11-04", "2018-11-04T03:00:00Z", "2018-11-05T02:00:00Z"],
    ["America/Havana", "2023-11-05", "2023-11-05T04:00:00Z", "2023-11-06T05:00:00Z"],
    ["America/Lima", "9999-12-31", "9999-12-31T05:00:00Z", "9999-12-31T23:59:59.999Z"],
    ["Etc/GMT-9", "0001-01-01", "0001-01-01T00:00:00Z", "0001-01-01T15:00:00Z"],
  ])("in %s, %s runs from %s to %s", (zone, date, start, end) => {
    const calendar = calendarOf(zone);
    expect([calendar.startOf(date, "day"), calendar.endOf(date, "day")]).toEqual([start, end].map(Date.parse));
  });

  test("every instant lies within the day that is shown for it", () => {
    const calendars = ["Europe/Oslo", "America/Santiago", "Pacific/Apia", "Australia/Lord_Howe"].map(calendarOf);
    check(fc.constantFrom(...calendars), fc.integer({ min: 0, max: 4e12 }), (calendar, time) => {
      const date = calendar.dayOf(time);
      const [start, end] = [calendar.startOf(date, "day"), calendar.endOf(date, "day")];
      expect([start <= time, time < end, calendar.startOfDayAt(time)]).toEqual([true, true, start]);
      expect([calendar.dayOf(start), calendar.dayOf(end - 1)]).toEqual([date, date]);
    });
  });
});
