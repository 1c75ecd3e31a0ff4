import type * as z from "zod";
import type { Caller } from "../../../../shared/model/caller.ts";
import { NotFoundError } from "../../../../shared/model/errors.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { actingBelow } from "../../../../shared/use-cases/runner/context.ts";
import { meterWrite } from "../../../runtime/pipeline/caller.ts";
import type { Exchange } from "../../../runtime/pipeline/endpoint.ts";
import type { Runtime } from "../../../runtime/runtime.ts";
import type { Parameters } from "../wire/command-text.ts";
import { Refusal } from "../wire/door.ts";
import { forRules, readParameters, type Values } from "../wire/parameters.ts";
import type { Properties } from "../wire/response.ts";

export type Command = (exchange: Exchange, caller: Caller, parameters: Parameters) => Promise<Properties>;

interface Options<Given> {
  shape: z.ZodType<Given>;
  /** Counts against the caller's writes per minute. */
  writes?: true;
  /** For an unknown SUBUSER or `s_user`. Not every command has 545 among its codes. */
  unknownAccount: 541 | 545;
  /** Its ROLEID names one user, whom the use case itself puts into the permission check. */
  onOneUser?: true;
}

/** A command that checks its parameters, and acts in the account that SUBUSER names. */
export function command<Given extends Values & { SUBUSER?: string }>(
  { shape, writes, unknownAccount, onOneUser }: Options<Given>,
  work: (given: Given, caller: Caller, directory: Directory, runtime: Runtime) => Promise<Properties>,
): Command {
  return async (exchange, identified, parameters) => {
    const { directory } = exchange.runtime;
    const caller = writes ? await meterWrite(exchange, identified) : identified;
    const given = readParameters(shape, parameters);
    try {
      const acting = given.SUBUSER === undefined ? caller : await actingBelow(directory, caller, given.SUBUSER);
      const asked = forRules({ ...given, SUBUSER: undefined, ...(onOneUser && { ROLEID: undefined }) });
      return await work(given, { ...acting, parameters: asked }, directory, exchange.runtime);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      if (error.kind === "user") throw new Refusal(545, "ROLEID: there is no such role user");
      if (error.kind !== "organization") throw error;
      throw new Refusal(
        unknownAccount,
        `${given.SUBUSER === undefined ? "s_user" : "SUBUSER"}: there is no such account`,
      );
    }
  };
}
