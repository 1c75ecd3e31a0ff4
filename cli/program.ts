import { Command, CommanderError, Option } from "commander";
import { Api } from "./api/client.ts";
import { findConnection } from "./api/connection.ts";
import { audit } from "./commands/audit.ts";
import { check } from "./commands/check.ts";
import { type Connect, examples } from "./commands/command.ts";
import { exportFile } from "./commands/export.ts";
import { importFile } from "./commands/import.ts";
import { keys } from "./commands/keys.ts";
import { planAndApply } from "./commands/plan.ts";
import { roles } from "./commands/roles.ts";
import { users } from "./commands/users.ts";
import { EXIT, toCliError } from "./io/errors.ts";
import { type Io, printableLines, Terminal } from "./io/terminal.ts";

const SECRETS = `
The key comes from ROLEGATE_API_KEY or the credentials file, and never from an argument.`;

function createProgram(io: Io): Command {
  const program = new Command("rolegate")
    .description("Manage users, roles and keys, and ask who may do what.")
    .option("--url <url>", "the service (default: ROLEGATE_URL, or the credentials file's)")
    .option("--data <dir>", "the folder with credentials.json (default: .rolegate)")
    .addOption(new Option("--credentials <file>", 'a JSON file with "url" and "apiKey"').conflicts("data"))
    .option("--organization <id>", "act in this organization (default: the key's own)")
    .option("--json", "print JSON, for scripts")
    .addHelpText("after", SECRETS)
    .addHelpText("after", examples("serve --demo", "check ada Refund shop=north", "plan roles.yaml", "users --help"))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see the usage and examples.")
    .configureOutput({
      writeOut: (text) => io.stdout.write(text),
      // An unknown option may be an attempt to pass a secret.
      writeErr: (text) => io.stderr.write(printableLines(text.replace(/(unknown option '[^=\s]*)=.*'/s, "$1'"))),
    })
    .exitOverride();
  // main.ts runs it, without loading this file.
  program
    .command("serve")
    .description("run the service on this machine")
    .action(() => program.error("error: serve must come first: rolegate serve [options]"));
  return program;
}

/** Runs one command line, and gives its exit code. */
export async function run(args: string[], io: Io): Promise<number> {
  const program = createProgram(io);
  const terminal = (): Terminal => new Terminal(io, program.opts().json === true);
  let exitCode: number = EXIT.ok;
  const connect: Connect = async () => ({
    api: new Api(await findConnection(io, program.opts())),
    io,
    out: terminal(),
    exitWith(code) {
      exitCode = code;
    },
  });
  for (const register of [check, users, roles, keys, importFile, exportFile, audit, planAndApply]) {
    register(program, connect);
  }

  try {
    await program.parseAsync(args, { from: "user" });
    return exitCode;
  } catch (thrown) {
    if (thrown instanceof CommanderError) {
      // In `check "$user" Refund`, a user called --help must not pass for an allow.
      const asksForDecision = program.args[0] === "check" && program.args.length > 2;
      return thrown.exitCode === 0 && !asksForDecision ? EXIT.ok : EXIT.error;
    }
    const error = toCliError(thrown);
    const { message, details, hint, status } = error;
    const out = terminal();
    const lines = [`error: ${message}`, ...details.map((line) => `  ${line}`), ...(hint ? [hint] : [])];
    for (const line of out.isJson ? [JSON.stringify({ error: message, details, hint, status })] : lines) out.note(line);
    return error.exitCode;
  }
}
