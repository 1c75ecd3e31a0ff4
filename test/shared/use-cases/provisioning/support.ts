import { toCommand } from "../../../../functions/doors/provisioning/envelope.ts";
import { runCommand } from "../../../../shared/use-cases/provisioning/run.ts";
import { ok, unique } from "../../../support/service.ts";

export const MINUTE = 60_000;
export const EDITS_USERS = ["PostUser", "PutUser", "DeleteUser"];
export const EDITS_ROLES = ["PostRole", "PutRole", "DeleteRole"];

/** Senders of commands, on a clock that stands still between their steps. */
export function useSenders(app) {
  beforeEach(() => {
    app.time = Date.now();
  });
  const tick = () => {
    app.time += 10;
  };

  async function senderWith(credential, more = {}) {
    const caller = await app.caller(credential);
    /** Accepts a command that is dated `minutes` from now. What it returns runs it, as often as it is called. */
    async function queue(minutes, type, data, envelope = {}) {
      tick();
      const [sentAt, time] = [app.time, new Date(app.time + minutes * MINUTE).toISOString()];
      const command = await toCommand({ id: unique("event"), type, time, data, ...envelope }, sentAt);
      tick();
      return async ({ directory = app.directory(), ...attempt } = {}) => {
        tick();
        const receipt = await runCommand(directory, caller, command, { number: 1, isLast: false, sentAt, ...attempt });
        tick();
        return receipt;
      };
    }
    const send = async (...command) => (await queue(...command))();
    return { ...more, queue, send, statusOf: async (...command) => (await send(...command)).status };
  }

  return {
    tick,
    senderWith,
    administrator: () => senderWith(),
    async sender(fields, organizationId) {
      const member = await app.member(fields, organizationId);
      return senderWith(member.key.secretKey, member);
    },
    userNamed: async (username) => ok(await app.admin.get(`/users?filter=username:${username}`))[0],
    roleNamed: async (name) => ok(await app.admin.get("/roles?limit=1000")).find((role) => role.name === name),
  };
}
