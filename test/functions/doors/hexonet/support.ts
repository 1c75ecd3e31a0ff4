import { hexonetClient } from "../../../support/hexonet.ts";
import { ok, useService } from "../../../support/service.ts";

/** The service, with HEXONET clients beside the REST ones. */
export function useDoor() {
  const app = useService();
  const door = {
    admin: undefined,
    as: (credential, path) => hexonetClient(app.url, credential, path),
    /** A new user with a key, whose ACL is written in the door's language. */
    async member(ACL, more = {}) {
      const { user, key } = await app.member();
      await door.admin.run("UpdateRoleUser", { ROLEID: user.username, ACL, ...more });
      return door.as(key.secretKey);
    },
    /** The user as the REST API has it. */
    async stored(username, organizationId = "root") {
      return ok(await app.admin.in(organizationId).get(`/users?filter=username:${encodeURIComponent(username)}`))[0];
    },
  };
  beforeAll(() => {
    door.admin = door.as(app.credentials.apiKey);
  });
  return { app, door };
}
