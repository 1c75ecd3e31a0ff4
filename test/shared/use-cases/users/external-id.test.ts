import { scimClient } from "../../../support/scim.ts";
import { eventually, ok, useService } from "../../../support/service.ts";

const app = useService();
const scim = () => scimClient(app.url, app.credentials.apiKey);

async function importLine(record) {
  const { id } = ok(
    await app.admin.post("/imports", JSON.stringify(record), { "content-type": "application/x-ndjson" }),
  );
  return eventually(async () => {
    const job = ok(await app.admin.get(`/imports/${id}`));
    return job.status !== "running" && job;
  });
}

test.each([
  ["users", "Users", (fields) => app.user(fields)],
  ["roles", "Groups", (fields) => app.role(fields)],
])("of %s is one value at REST and SCIM, is found by key, and can be cleared", async (kind, endpoint, create) => {
  const { id, ...made } = await create({ externalId: "E-1" });
  expect(made).toMatchObject({ externalId: "E-1", vendor: { scim: { externalId: "E-1" } } });
  expect(await scim().find(endpoint, 'externalId eq "E-1"')).toMatchObject([{ id }]);

  ok(await scim().patch(`/${endpoint}/${id}`, { op: "replace", path: "externalId", value: "E-2" }));
  const found = async (value) => ok(await app.admin.get(`/${kind}?filter=externalId:${value}`)).map((each) => each.id);
  expect([await found("E-1"), await found("e-2"), await found("E-2")]).toEqual([[], [], [id]]);
  expect((await app.audit()).at(-1)).toMatchObject({ before: { externalId: "E-1" }, after: { externalId: "E-2" } });

  expect(ok(await app.admin.change(`/${kind}/${id}`, { externalId: undefined })).externalId).toBe("E-2");
  expect(ok(await app.admin.change(`/${kind}/${id}`, { externalId: null }))).toMatchObject({
    externalId: null,
    vendor: {},
  });
  expect(await found("E-2")).toEqual([]);
});

test("is stored where the first release reads it", async () => {
  const { id } = await app.user({ externalId: "E-3" });
  const item = (await app.items()).find(({ pk }) => pk === `USER#${id.toLowerCase()}`);
  const { externalId, vendor } = JSON.parse(item.doc);
  expect([item.format, externalId, vendor]).toEqual([1, undefined, { scim: { externalId: "E-3" } }]);
});

test("a file may change it under either name, but not to two values", async () => {
  const { id, username } = await app.user({ externalId: "A" });
  const line = (externalId, copy) =>
    importLine({ type: "user", username, externalId, vendor: { scim: { externalId: copy } } });
  const stored = async () => ok(await app.admin.get(`/users/${id}`)).externalId;
  await line("A", "B");
  expect(await stored()).toBe("B");
  await line("C", "B");
  expect(await stored()).toBe("C");
  expect((await line("D", "E")).errors).toMatchObject([{ column: "externalId" }]);
});
