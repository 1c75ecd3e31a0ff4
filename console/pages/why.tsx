import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Decision, Reason, Role, User } from "../../api-types/index.ts";
import { call, lookUp, pathOf } from "../api/client.ts";
import { Graph } from "../graph/graph.tsx";
import { loadLinked, merge, type Roles } from "../graph/load.ts";
import { Text } from "../ui/inputs.tsx";
import { useLoad } from "../ui/loading.ts";
import { Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Chain, EntryText } from "../ui/values.tsx";
import { type Question, QuestionForm } from "./question.tsx";

const REASONS: Record<Reason, string> = {
  "unknown-subject": "This organization has no such user.",
  inactive: "The user is not active.",
  "not-yet-valid": "The user's validity has not begun.",
  expired: "The user's validity has ended.",
  "address-not-allowed": "The user is bound to addresses, and the request comes from none of them.",
  "denied-by-entry": "A deny matches, and a deny wins over every allow.",
  "missing-parameter": "An entry requires a parameter that the request lacks:",
  "allowed-by-entry": "An allow matches, and no deny does.",
  "allowed-by-default": "No entry matches, and the user's default policy is to allow.",
  "denied-by-default": "No allow counts, and the user's default policy is to deny.",
};

const WITHHELD: Record<string, string> = {
  "level-too-low": "This allow matches, but the user's level is below what the role requires.",
  "address-not-allowed":
    "This allow matches, but the role is bound to addresses, and the request comes from none of them.",
};

interface Answer extends Decision {
  subject: string;
  action: string;
}

async function loadHeldRoles(subject: string, path: string[], signal: AbortSignal): Promise<Roles & { user: User }> {
  const [named] = await lookUp<User>("users", "username", [subject], signal);
  const user = named ?? (await call<User>("GET", pathOf("users", subject), { signal })).data;
  // The path is fetched by itself, so that it is drawn however many other roles are left out.
  const [held, roles] = await Promise.all([
    loadLinked(user.roleIds, "juniorIds", signal),
    lookUp<Role>("roles", "name", path, signal),
  ]);
  return { user, ...merge(held, { roles, isPartial: false }) };
}

function HeldRoles({ subject, decision, context: { roles, withheld } }: Answer): VNode {
  const path = roles ?? withheld?.roles;
  const held = useLoad(subject, (signal) => loadHeldRoles(subject, path ?? [], signal));
  return (
    <Loaded from={held}>
      {({ isPartial, ...drawn }) => (
        <>
          <Graph {...drawn} path={path ?? []} tone={decision ? "good" : withheld ? "warn" : "bad"} />
          {isPartial && <p class="list-end">The user has more roles than can be drawn.</p>}
        </>
      )}
    </Loaded>
  );
}

function Explanation(answer: Answer): VNode {
  const { subject, action, decision, context } = answer;
  const { entry, roles = [] } = context.withheld ?? context;
  return (
    <section class="list" aria-label="Decision">
      <div class={decision ? "verdict good" : "verdict bad"} role="status">
        <h2>
          {decision ? "Allowed" : "Denied"}: <bdi>{subject}</bdi> {decision ? "may" : "may not"} <bdi>{action}</bdi>
        </h2>
        <p>
          {REASONS[context.reason] ?? context.reason} {context.parameter && <code>{context.parameter}</code>}{" "}
          {context.withheld && WITHHELD[context.withheld.cause]}
        </p>
      </div>
      {entry && (
        <dl>
          <dt>Entry</dt>
          <dd>
            <EntryText entry={entry} />
          </dd>
          <dt>Through</dt>
          <dd>{roles.length > 0 ? <Chain names={roles} /> : "The user's own entries"}</dd>
        </dl>
      )}
      {context.reason !== "unknown-subject" && <HeldRoles {...answer} />}
    </section>
  );
}

export function Why({ user }: { user: string }): VNode {
  const [typed, setTyped] = useState(user);
  const [answer, setAnswer] = useState<Answer>();
  const ask = async (question: Question): Promise<void> => {
    setAnswer(undefined);
    const subject = typed.trim();
    const { data } = await call<Decision>("POST", "access/v1/evaluation", {
      body: { ...question, subject: { type: "user", id: subject } },
    });
    setAnswer({ ...data, subject, action: question.action.name });
  };
  return (
    <Page title="Why?" lead="Run a real check, and see which entry decides it and how the user comes by it.">
      <QuestionForm submit="Check" onAsk={ask}>
        <Text label="User" name="subject.id" required placeholder="Username or id" value={typed} onChange={setTyped} />
      </QuestionForm>
      {answer ? (
        <Explanation {...answer} />
      ) : (
        <div class="list">
          <Empty>The decision and its path appear here.</Empty>
        </div>
      )}
    </Page>
  );
}
