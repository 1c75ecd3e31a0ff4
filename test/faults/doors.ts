import { toCommand } from "../../functions/doors/provisioning/envelope.ts";
import { runCommand } from "../../shared/use-cases/provisioning/run.ts";
import { clientOf } from "../support/client.ts";
import { enaio } from "../support/enaio.ts";
import { PATH, parseResponse, toFields } from "../support/hexonet.ts";
import { unique } from "../support/service.ts";
import { pathOf } from "../support/tier3.ts";

const FAULT_MESSAGE = /went wrong on our side/;
const UNCONFIRMED = /did not confirm the change/;

/** Only one error leaves the outcome open. Every other one, a 503 too, promises that nothing was changed. */
function outcomeOf(isDone, text) {
  if (isDone) return "done";
  if (FAULT_MESSAGE.test(text)) return "crashed";
  return UNCONFIRMED.test(text) ? "unknown" : "refused";
}

/**
 * Five doors of one service. Each takes what it expects of the write's audit record (see `auditWrites`), sends the write
 * and notes in `writes` what it was told.
 */
export function doorsOf(url, apiKey, writes, { directory, caller } = {}) {
  const as = (credential) => clientOf(url, { authorization: `Bearer ${credential}` });
  const admin = as(apiKey);

  function note(label, expected, { headers, text, body }, isDone) {
    const requestId = headers["x-request-id"];
    const write = { label, ...expected, requestId, text, body, outcome: outcomeOf(isDone, text) };
    writes.push(write);
    return write;
  }

  return {
    as,
    admin,

    async rest(expected, method, path, body, client = admin) {
      const reply = await client.send(method, path, body);
      return note(`REST ${method} ${path}`, expected, reply, reply.status < 300);
    },

    async hexonet(expected, COMMAND, parameters) {
      const lines = toFields({ COMMAND, ...parameters }).map((field) => field.join("="));
      const form = String(new URLSearchParams({ s_command: lines.join("\n") }));
      const reply = await admin.post(PATH, form, { "content-type": "application/x-www-form-urlencoded" });
      return note(`HEXONET ${COMMAND}`, expected, reply, parseResponse(reply.text).code === 200);
    },

    async tier3(expected, operation, fields) {
      const reply = await admin.post(pathOf(operation), { AccountAlias: "root", ...fields });
      return note(`Tier3 ${operation}`, expected, reply, reply.body.Success);
    },

    async enaio(expected, job, ...parameters) {
      const { headers, returnCode, message } = await enaio(admin)[job](...parameters);
      return note(`enaio ${job}`, expected, { headers, text: message }, returnCode === 0);
    },

    /** As the queue's worker runs it. A queue delivers at least once: here twice at a time, and again after an error. */
    async provisioning(expected, type, data) {
      const id = unique("command");
      const command = await toCommand({ id, type, time: new Date().toISOString(), data }, Date.now());
      const deliver = () =>
        runCommand(directory, caller, command, { number: 1, isLast: false }).catch((error) => {
          if (error.code !== "unavailable") throw error;
          return deliver();
        });
      const receipts = await Promise.all([deliver(), deliver()]);
      const { status, reason, repairs } = receipts.find((each) => each.status === "applied") ?? receipts[0];
      // A deletion that has to put something back takes several steps.
      const outcome = status === "applied" ? "done" : repairs ? "unknown" : "refused";
      writes.push({ label: `command ${type}`, ...expected, requestId: id, text: `${status}: ${reason}`, outcome });
      return writes.at(-1);
    },
  };
}

/** What a write's audit record must show. */
export const makes = (fields) => ({
  shows: ({ after }) => Object.entries(fields).every(([name, value]) => after?.[name] === value),
});
export const deletes = (fields = {}) => ({
  shows: ({ before, after }) => !after && makes(fields).shows({ after: before }),
});
export const setsHeld = (role, isHeld) => ({
  shows: ({ after }) => after?.assignments.some((each) => each.role === role.number) === isHeld,
});
export const orNothing = (expected) => ({ ...expected, mayBeIdle: true });
