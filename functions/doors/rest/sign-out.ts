import { signOut } from "../../../shared/use-cases/sessions/sign-out.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({ unmetered: true }, async ({ caller }, directory) => {
  await signOut(directory, caller);
  return noContent();
});
