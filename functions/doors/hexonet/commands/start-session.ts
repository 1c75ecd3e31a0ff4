import * as z from "zod";
import { openSession } from "../../../../shared/use-cases/sessions/open.ts";
import { asSessionFailure } from "../wire/door.ts";
import { choice, wholeNumber } from "../wire/parameters.ts";
import { command } from "./command.ts";

const Terms = z.strictObject({
  TYPE: choice("api").default("api"),
  TIMEOUT: wholeNumber(60, 3_600).default(600),
  MAXTTL: wholeNumber(60, 86_400).default(86_400),
});

export const startSession = command(
  { shape: Terms, unknownAccount: 541 },
  async ({ TIMEOUT, MAXTTL }, caller, directory) => {
    const terms = { idleMs: TIMEOUT * 1_000, lifetimeMs: MAXTTL * 1_000 };
    const { token } = await openSession(directory, caller, terms).catch(asSessionFailure);
    return { SESSION: [token] };
  },
);
