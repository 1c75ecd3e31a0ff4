import { type Command, Option } from "commander";
import { CliError } from "../io/errors.ts";
import { readText } from "../io/files.ts";
import type { Context } from "./command.ts";

export interface PasswordOptions {
  passwordStdin?: boolean;
  passwordEnv?: boolean;
  file?: string;
}

export function addPasswordOptions(command: Command): Command {
  return command
    .option("--password-stdin", "read the password from standard input")
    .addOption(new Option("--password-env", "take the password from ROLEGATE_PASSWORD").conflicts("passwordStdin"));
}

export async function readPassword(
  { passwordStdin, passwordEnv, file }: PasswordOptions,
  { io }: Context,
): Promise<string | undefined> {
  if (passwordEnv) {
    if (io.env.ROLEGATE_PASSWORD) return io.env.ROLEGATE_PASSWORD;
    throw new CliError("ROLEGATE_PASSWORD is not set.", { hint: "Set it, or use --password-stdin." });
  }
  if (!passwordStdin) return undefined;
  if (io.stdin.isTTY || file === "-") {
    throw new CliError("--password-stdin needs a pipe of its own.", { hint: "Pipe it in, or use --password-env." });
  }
  return (await readText(io, "-")).replace(/\r?\n$/, "");
}
