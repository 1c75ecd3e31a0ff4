import { createRole } from "../../../../shared/use-cases/roles/save.ts";
import { membersOf, scimClient } from "../../../support/scim.ts";
import { ok, useService } from "../../../support/service.ts";

const app = useService();

test("a group that an earlier release has begun is finished by the same request, and by no other", async () => {
  // Stored roles hold this digest, so it must never change.
  const unfinished = "xDudUzkaUR3gfMxxmXfSr2_xm6ImoRrBuf2bYIgmyHk";
  const draft = { name: "begun", vendor: { scim: { externalId: "g-1", unfinished } } };
  const { role } = await createRole(app.directory(), await app.caller(), draft);
  ok(await app.admin.put("/users/ann", { username: "ann" }));
  ok(await app.admin.put("/users/bob", { username: "bob", roleIds: [role.id] }));
  const scim = scimClient(app.url, app.credentials.apiKey);
  const send = (...ids) =>
    scim.post("/Groups", { displayName: "begun", externalId: "g-1", members: membersOf(...ids) });

  expect((await send("ann")).status).toBe(409);
  expect(await send("bob", "ann")).toMatchObject({ status: 201, body: { id: role.id } });
  expect((await scim.memberIds(role.id)).sort()).toEqual(["ann", "bob"]);
  expect((await send("bob", "ann")).status).toBe(409);
});
