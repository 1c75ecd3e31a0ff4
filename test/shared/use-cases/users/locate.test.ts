import { locateUser } from "../../../../shared/use-cases/users/locate.ts";
import { allow, deny, useService } from "../../../support/service.ts";

const app = useService();
const EVERYTHING = [allow("*")];
const only = (permission, ...organizationId) => allow(permission, { organizationId });

beforeAll(async () => {
  const tree = [["top"], ["a", "top"], ["b", "top"], ["deep", "a"], ["beside"]];
  for (const [id, parentId] of tree) await app.organization({ id, parentId });
  const homes = {
    everywhere: ["top", "a", "beside"],
    twin: ["a", "b"],
    lone: ["deep", "beside", "root"],
    away: ["beside"],
    chain: ["a", "deep"],
    cousin: ["b", "deep"],
  };
  for (const [username, ids] of Object.entries(homes)) {
    for (const id of ids) await app.user({ username }, app.admin.in(id));
  }
});

async function locate(acl, username, purpose = "DeleteUser", limit = undefined) {
  const caller = await app.caller((await app.member({ acl }, "top")).key.secretKey);
  return (await locateUser(app.directory(), caller, username, purpose, limit)).organizationId ?? "top";
}

test.each([
  ["the caller's own organization comes first", EVERYTHING, "everywhere", "top"],
  ["the only one in reach is found at any depth, in any case", EVERYTHING, "LONE", "deep"],
  ["a namesake further down does not hide the user above it", EVERYTHING, "chain", "a"],
  ["one out of reach is not", EVERYTHING, "away", "top"],
  ["a caller without permissions learns of no user", [], "lone", "top"],
  ["nor that there are several", [], "twin", "top"],
  ["a namesake whom the caller can neither change nor read does not count", [only("DeleteUser", "b")], "twin", "b"],
  ["not even in the caller's own organization", [only("DeleteUser", "a")], "everywhere", "a"],
  [
    "a deny at home does not turn the write on a namesake",
    [...EVERYTHING, deny("DeleteUser", { organizationId: ["top"] })],
    "everywhere",
    "top",
  ],
])("%s", async (_, acl, username, organizationId) => {
  expect(await locate(acl, username)).toBe(organizationId);
});

test.each([
  ["change both", [allow("DeleteUser")]],
  ["change one and read the other", [only("DeleteUser", "a"), only("GetUser", "b")]],
  ["change one and list the other", [only("DeleteUser", "a"), only("GetUserCollection", "b")]],
])("a name in two organizations is refused when the caller may %s", async (_, acl) => {
  await expect(locate(acl, "twin")).rejects.toThrow('in each of "a", "b"');
});

test.each([
  ["SuspendUser", "SuspendUser", "deep"],
  ["PutUser", "UnsuspendUser", "deep"],
  ["SuspendUser", "UnsuspendUser", "top"],
  ["SuspendUser", "PutUser", "top"],
])("with %s, a search for %s ends in %s", async (permission, purpose, organizationId) => {
  expect(await locate([allow(permission)], "lone", purpose)).toBe(organizationId);
});

test("namesakes in two branches are refused, whichever is higher", async () => {
  await expect(locate(EVERYTHING, "cousin")).rejects.toThrow('in each of "b", "deep"');
});

test("a search that cannot read every namesake refuses rather than guess", async () => {
  await expect(locate(EVERYTHING, "lone", "DeleteUser", 2)).rejects.toThrow("too common");
  await expect(locate([], "lone", "DeleteUser", 2)).rejects.toThrow("lacks the permission");
  expect(await locate(EVERYTHING, "everywhere", "DeleteUser", 2)).toBe("top");
});
