import { authenticateKey } from "../../../shared/auth/authenticate.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { openSession } from "../../../shared/use-cases/sessions/open.ts";
import { type Command, restHandler } from "./door.ts";
import { sessionCookie } from "./wire/cookie.ts";

export const command: Command = {
  name: "Logon",
  takes: ["APIKey", "Password"],
  response: "LogonResponse",
  unmetered: true,
  identify: (directory, fields) =>
    authenticateKey(directory, fields.required("APIKey").trim(), fields.required("Password").trim()),
  async run({ directory, caller, request }) {
    const { token, session } = await openSession(directory, caller, { lifetimeMs: LIMITS.sessionMs });
    return { Message: "Login Successful", cookie: sessionCookie(request, token, session.expiresAt) };
  },
};

export const handler = restHandler(command);
