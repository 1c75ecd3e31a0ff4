import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ApiKey, User } from "../../api-types/index.ts";
import { call, invalid, list, lookUp, pathOf } from "../api/client.ts";
import { sessionState } from "../api/session.ts";
import { AclEditor, toAcl, toDrafts } from "../ui/acl.tsx";
import { LinkButton } from "../ui/buttons.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Form, useDraft } from "../ui/form.tsx";
import { Moment, Text, Tick } from "../ui/inputs.tsx";
import { usePages } from "../ui/loading.ts";
import { Card, Page } from "../ui/page.tsx";
import { href } from "../ui/route.ts";
import { Secret } from "../ui/secret.tsx";
import { announce } from "../ui/states.tsx";
import { type Columns, PagedTable } from "../ui/table.tsx";
import { Tags } from "../ui/tags.tsx";
import { EntryText, Time } from "../ui/values.tsx";

export function Keys(): VNode {
  const [revoked, setRevoked] = useState<string[]>([]);
  const pages = usePages("", (cursor = "start", signal) => list<ApiKey>("api-keys", { cursor }, signal));
  const revoke = async (id: string): Promise<void> => {
    await call("DELETE", pathOf("api-keys", id));
    announce("Revoked.");
    // Not fetched again: on AWS a list can trail a write.
    setRevoked([...revoked, id]);
  };
  const columns: Columns<ApiKey> = {
    Key: ({ id, description }) => (
      <>
        {description}
        <small class="muted">{id}</small>
      </>
    ),
    Owner: ({ userId, apiUser }) => <a href={href("users", userId)}>{apiUser}</a>,
    "May do": ({ acl }) =>
      acl?.length === 0
        ? "Nothing"
        : (acl?.map((entry, at) => <EntryText key={at} entry={entry} />) ?? "All that its owner may"),
    Created: ({ createdTime }) => <Time value={createdTime} />,
    Expires: ({ expiredTime }) => <Time value={expiredTime} otherwise="Never" />,
    Action: ({ id, description }) =>
      revoked.includes(id) ? (
        <span class="badge bad">revoked</span>
      ) : (
        <Confirm
          action="Revoke"
          question={`Revoke ${description || id}?`}
          consequence="Whatever uses this key stops working at once. This cannot be undone."
          onConfirm={() => revoke(id)}
        />
      ),
  };
  return (
    <Page
      title="API keys"
      lead="A key acts as its owner, and never does more than they may."
      actions={<LinkButton primary to="#/keys?new" text="New key" />}
    >
      <PagedTable pages={pages} columns={columns} empty="This organization has no keys yet." />
    </Page>
  );
}

export function NewKey(): VNode {
  const { session } = sessionState();
  const [secret, setSecret] = useState<string>();
  const [draft, bind] = useDraft(() => ({
    description: "",
    owner: session?.homeId === session?.organizationId ? (session?.username ?? "") : "",
    expiredTime: null as string | null,
    allowedIps: null as string[] | null,
    isLimited: false,
    acl: toDrafts([{ permissions: [], scope: {} }]),
  }));
  const create = async (): Promise<void> => {
    const { owner, isLimited, acl, ...fields } = draft;
    // One's own key needs no right to read users.
    const isOwn = owner === session?.username && session.homeId === session.organizationId;
    const [user] = isOwn ? [] : await lookUp<User>("users", "username", [owner.trim()]);
    if (!isOwn && !user) throw invalid("owner", "is not a username in this organization");
    const body = { ...fields, userId: user?.id, acl: isLimited ? toAcl(acl) : null };
    setSecret((await call<ApiKey>("POST", "api-keys", { body })).data.secretKey);
  };
  return (
    <Page title="New key">
      {secret ? (
        <Secret
          title="Copy the key now"
          lead="It is shown only this once. rolegate keeps just its hash."
          label="Secret key"
          text={secret}
        >
          <LinkButton to={href("keys")} text="Done" />
        </Secret>
      ) : (
        <Form class="editor" submit="Create key" onSubmit={create}>
          <Card title="About">
            <div class="grid two">
              <Text label="Description" required placeholder="What will use it" {...bind("description")} />
              <Text label="Owner" required hint="A username" {...bind("owner")} />
              <Moment label="Expires" {...bind("expiredTime")} />
              <Tags label="Allowed addresses" placeholder="Any address" {...bind("allowedIps")} />
            </div>
          </Card>
          <Card title="Access">
            <Tick label="Limit it to a part of what its owner may do" {...bind("isLimited")} />
            {draft.isLimited && <AclEditor {...bind("acl")} />}
          </Card>
        </Form>
      )}
    </Page>
  );
}
