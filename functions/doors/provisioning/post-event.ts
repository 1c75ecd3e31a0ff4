import { hashPassword } from "../../../shared/auth/password.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { acceptCommand } from "../../../shared/use-cases/provisioning/accept.ts";
import { requireAllowance } from "../../../shared/use-cases/runner/write-allowance.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { queuesOf } from "../../runtime/queues.ts";
import { operation, presentReceipt } from "./door.ts";
import { toCommand } from "./envelope.ts";

export const handler = operation({ body: true }, async ({ request, runtime, caller, body }, directory) => {
  const command = await toCommand(body, request.time, (password) => {
    requireAllowance(caller);
    return hashPassword(password);
  });
  const receipt = await acceptCommand(directory, caller, command);
  const { organizationId, id, sender } = receipt;
  // Also for a repeat: the first request may have ended between the table and the queue.
  if (receipt.status === "pending" && receipt.submission) {
    await queuesOf(runtime)
      .send("commands", JSON.stringify({ accepted: { organizationId, id, sender } }))
      .catch((cause: unknown) => {
        throw new DirectoryError("unavailable", "The event could not be queued. Send it again.", { cause });
      });
  }
  const location = `${request.baseUrl}/organizations/${organizationId}/provisioning-events/${encodeURIComponent(id)}`;
  return json(202, presentReceipt(receipt), { location });
});
