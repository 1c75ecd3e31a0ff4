import type { Decision, FoundSubject, SubjectSearchReply } from "../../api-types/index.ts";
import { foldCase } from "../../shared/model/text.ts";
import type { Reply } from "../api/client.ts";
import { describeReason } from "../io/describe.ts";
import { CliError, EXIT } from "../io/errors.ts";
import { examples, type Register } from "./command.ts";

/** An AuthZEN request without its subject. A dotted property has the same name as the member that it spells. */
function toQuestion(action: string, pairs: string[], ip: string | undefined): object {
  const parameters = new Map<string, string[]>();
  for (const pair of pairs) {
    const at = pair.indexOf("=");
    if (at < 1) throw new CliError(`"${pair}" is not a parameter.`, { hint: "Write name=value, such as shop=north." });
    const name = foldCase(pair.slice(0, at));
    if (name === "context.ip") throw new CliError("The address is not a parameter.", { hint: "Give it with --ip." });
    parameters.set(name, [...(parameters.get(name) ?? []), pair.slice(at + 1)]);
  }
  // AuthZEN wants both in every request.
  const [type, id] = ["resource.type", "resource.id"].map((name) => parameters.get(name)?.shift() ?? "-");
  return {
    action: { name: action },
    resource: { type, id, properties: Object.fromEntries(parameters) },
    context: { ip },
  };
}

export const check: Register = (program, connect) => {
  program
    .command("check <user> <action> [name=value...]")
    .description("may this user do this? Exits with 0 if allowed, 1 if denied, 2 on any error")
    .option("--ip <address>", "where the request comes from")
    .addHelpText("after", examples("check ada Refund shop=north", "check --ip 203.0.113.9 -- ada CloseTill"))
    .action(async (user: string, action: string, pairs: string[], { ip }: { ip?: string }) => {
      const body = { subject: { type: "user", id: user }, ...toQuestion(action, pairs, ip) };
      const { api, out, exitWith } = await connect();
      const { body: answer } = await api.send<Decision | undefined>("POST", "/access/v1/evaluation", { body });
      if (typeof answer?.decision !== "boolean" || typeof answer.context?.reason !== "string") {
        throw new CliError("The answer is not a decision.", { hint: "Check that the URL is rolegate's." });
      }
      out.result(answer, () =>
        out.line(`${answer.decision ? "allowed" : "denied"} (${describeReason(answer.context)})`),
      );
      exitWith(answer.decision ? EXIT.ok : EXIT.denied);
    });

  program
    .command("who-can <action> [name=value...]")
    .description("list the users who may do this")
    .option("--ip <address>", "without it, users who are bound to addresses are not found")
    .addHelpText("after", examples("who-can Refund shop=north", "who-can DeleteUser --json"))
    .action(async (action: string, pairs: string[], { ip }: { ip?: string }) => {
      const search = { subject: { type: "user" }, ...toQuestion(action, pairs, ip) };
      const { api, out } = await connect();
      const found: FoundSubject[] = [];
      let token = "";
      do {
        const request = { body: { ...search, page: { token } } };
        const { body }: Reply<SubjectSearchReply> = await api.send("POST", "/access/v1/search/subject", request);
        found.push(...body.results);
        token = body.page.next_token;
      } while (token);
      const people = found
        .map(({ id, properties }) => ({ id, ...properties }))
        .sort((one, other) => one.username.localeCompare(other.username));
      const rows = people.map(({ username, reason, roles }) => [username, reason, roles?.join(" > ")]);
      out.result(people, () => out.list(["USERNAME", "REASON", "THROUGH"], rows, "Nobody may do that."));
    });
};
