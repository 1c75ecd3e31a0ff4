import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { FoundSubject, SubjectSearchReply } from "../../api-types/index.ts";
import { call, type Page as Results } from "../api/client.ts";
import { usePages } from "../ui/loading.ts";
import { Page } from "../ui/page.tsx";
import { href } from "../ui/route.ts";
import { Empty } from "../ui/states.tsx";
import { type Columns, PagedTable } from "../ui/table.tsx";
import { Chain } from "../ui/values.tsx";
import { type Question, QuestionForm } from "./question.tsx";

const COLUMNS: Columns<FoundSubject> = {
  User: ({ id, properties }) => <a href={href("users", id)}>{properties.username}</a>,
  Through: ({ properties: { roles, reason } }) =>
    roles?.length ? (
      <Chain names={roles} />
    ) : reason === "allowed-by-default" ? (
      "Their default policy"
    ) : (
      "Their own entries"
    ),
};

async function search(question: Question, token?: string, signal?: AbortSignal): Promise<Results<FoundSubject>> {
  const body = { ...question, subject: { type: "user" }, page: { limit: 50, token } };
  const { data } = await call<SubjectSearchReply>("POST", "access/v1/search/subject", { body, signal });
  return { items: data.results, next: data.page.next_token || undefined };
}

interface Found {
  question: Question;
  /** Fetched by the form, so that a refusal is shown beside its field. */
  first: Results<FoundSubject>;
}

function Subjects({ question, first }: Found): VNode {
  const pages = usePages("", async (cursor, signal) => (cursor ? search(question, cursor, signal) : first));
  return (
    <PagedTable pages={pages} columns={COLUMNS} empty={`Nobody may ${question.action.name} with these parameters.`} />
  );
}

export function WhoCan(): VNode {
  const [found, setFound] = useState<Found>();
  const ask = async (question: Question): Promise<void> => {
    setFound(undefined);
    setFound({ question, first: await search(question) });
  };
  return (
    <Page
      title="Who can?"
      lead="Everybody whom this check would allow now. Without an address, those who are bound to one are not found."
    >
      <QuestionForm submit="Find users" onAsk={ask} />
      {found ? (
        <Subjects {...found} />
      ) : (
        <div class="list">
          <Empty>The users appear here.</Empty>
        </div>
      )}
    </Page>
  );
}
