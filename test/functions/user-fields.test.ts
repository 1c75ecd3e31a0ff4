import { jsonValueOf, USER_DEFAULTS, USER_FIELDS } from "../../shared/model/user.ts";
import { eventually, ok, unique, useService } from "../support/service.ts";
import { imported } from "./doors/files/support.ts";

const app = useService();
const TEXTS = Object.keys(USER_FIELDS).filter((name) => USER_FIELDS[name].kind === "text");

test.each(TEXTS)("%s travels through REST, commands, exports and imports", async (field) => {
  const { id, username, ...created } = await app.user({ [field]: "posted" });
  const stored = async () => ok(await app.admin.get(`/users/${id}`))[field];
  expect(created[field]).toBe("posted");

  const time = new Date(Date.now() + 1_000).toISOString();
  const command = { id: unique("event"), type: "user.upsert", time, data: { username, [field]: "commanded" } };
  ok(await app.admin.post("/provisioning-events", command));
  await eventually(async () => (await stored()) === "commanded");
  expect(await stored()).toBe("commanded");

  for (const file of ["users.csv", "organization.jsonl"]) {
    const { text } = await app.admin.get(`/exports/${file}`);
    const lines = text.split("\n").filter((line, at) => line.includes(id) || (at === 0 && file.endsWith("csv")));
    expect(ok(await app.admin.patch(`/users/${id}`, { [field]: null }))[field]).toBeNull();
    expect(await imported(app.admin, lines.join("\n"))).toMatchObject({ updated: 1, failed: 0 });
    expect(await stored()).toBe("commanded");
  }
});

test("a user who was stored before a field existed shows its default", () => {
  for (const [name, value] of Object.entries(USER_DEFAULTS)) expect(jsonValueOf({}, name)).toEqual(value);
});
