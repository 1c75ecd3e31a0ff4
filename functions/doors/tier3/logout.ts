import { signOut } from "../../../shared/use-cases/sessions/sign-out.ts";
import { type Command, restHandler } from "./door.ts";
import { sessionCookie } from "./wire/cookie.ts";

export const command: Command = {
  name: "Logout",
  takes: [],
  response: "APIResponse",
  unmetered: true,
  async run({ directory, caller, request }) {
    await signOut(directory, caller);
    return { Message: "Logout Successful", cookie: sessionCookie(request, "", 0) };
  },
};

export const handler = restHandler(command);
