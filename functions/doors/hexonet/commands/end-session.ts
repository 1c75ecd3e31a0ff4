import * as z from "zod";
import { signOut } from "../../../../shared/use-cases/sessions/sign-out.ts";
import { Refusal } from "../wire/door.ts";
import { command } from "./command.ts";

export const endSession = command({ shape: z.strictObject({}), unknownAccount: 545 }, async (_, caller, directory) => {
  if (caller.identity.credential.kind !== "session") throw new Refusal(545, "This call is not part of a session.");
  await signOut(directory, caller);
  return {};
});
