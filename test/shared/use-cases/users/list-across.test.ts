import { listUsersAcross } from "../../../../shared/use-cases/users/list-across.ts";
import { useService } from "../../../support/service.ts";

const app = useService();

test("users come in the table's order, whether one organization is listed or several", async () => {
  // By UTF-16 code units, the last of these would come before the second.
  const names = ["ann", "ｱｷ", "𠮷田"];
  await app.organization({ id: "top" });
  for (const username of names) await app.user({ username }, app.admin.in("top"));
  const caller = { ...(await app.caller()), organizationId: "top" };
  for (const depth of ["own", "all"]) {
    for (const descending of [false, true]) {
      const { users } = await listUsersAcross(app.directory(), caller, { depth, descending, offset: 0, limit: 10 });
      expect([depth, users.map(({ username }) => username)]).toEqual([depth, descending ? names.toReversed() : names]);
    }
  }
});
