import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { EffectiveEntry, PasswordResetReply, User } from "../../api-types/index.ts";
import { call, pathOf, searchUsers } from "../api/client.ts";
import { LinkButton } from "../ui/buttons.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Search } from "../ui/inputs.tsx";
import { useLoad, usePages, useSettled } from "../ui/loading.ts";
import { Page } from "../ui/page.tsx";
import { create, RecordPage } from "../ui/record-page.tsx";
import { href } from "../ui/route.ts";
import { Secret } from "../ui/secret.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { type Columns, PagedTable, Table } from "../ui/table.tsx";
import { Chain, EntryText, Status, Time } from "../ui/values.tsx";
import { BLANK_USER, UserForm } from "./user-form.tsx";

const COLUMNS: Columns<User> = {
  Username: ({ id, username }) => <a href={href("users", id)}>{username}</a>,
  Name: ({ displayName, firstName, lastName }) => displayName ?? [firstName, lastName].filter(Boolean).join(" "),
  "E-mail": ({ email }) => email,
  Roles: ({ _embedded }) =>
    _embedded?.roles.map(({ id, name }) => (
      <span key={id} class="badge role">
        {name}
      </span>
    )),
  Status: ({ status }) => <Status value={status} />,
  "Last sign-in": ({ loginTime }) => <Time value={loginTime} otherwise="Never" />,
};

export function Users(): VNode {
  const [typed, setTyped] = useState("");
  const text = useSettled(typed.trim());
  const pages = usePages(text, (cursor, signal) => searchUsers(text, cursor, signal));
  return (
    <Page
      title="Users"
      lead="The people and services of this organization."
      actions={<LinkButton primary to="#/users?new" text="New user" />}
    >
      <Search label="Search by username, name or e-mail" value={typed} onChange={setTyped} />
      <PagedTable
        pages={pages}
        columns={COLUMNS}
        empty={text ? `No user matches “${text}”.` : "No users yet. Add one, or import a file."}
      />
    </Page>
  );
}

const ACCESS_COLUMNS: Columns<EffectiveEntry> = {
  Entry: ({ entry }) => <EntryText entry={entry} />,
  From: ({ source, roles }) =>
    source === "role" ? <Chain names={roles} /> : source === "user" ? "Their own entries" : "Their default policy",
  Until: ({ validTo }) => <Time value={validTo} otherwise="No end" />,
  Limits: ({ allowedIps, withheld }) => (
    <>
      {withheld && <span class="badge warn">withheld: {withheld.replaceAll("-", " ")}</span>}
      {allowedIps?.map((addresses, at) => (
        <div key={at}>Only from {addresses.join(", ")}</div>
      ))}
    </>
  ),
};

function EffectiveAccess({ id }: { id: string }): VNode {
  const access = useLoad(id, (signal) => call<EffectiveEntry[]>("GET", `${pathOf("users", id)}/access`, { signal }));
  return (
    <div class="list">
      <Loaded from={access}>
        {({ data }) =>
          data.length > 0 ? (
            <Table items={data} columns={ACCESS_COLUMNS} />
          ) : (
            <Empty>No entry counts for this user now.</Empty>
          )
        }
      </Loaded>
    </div>
  );
}

export function UserPage({ id, tab }: { id: string; tab: string }): VNode {
  const [password, setPassword] = useState<string>();
  const resetPassword = async (): Promise<void> => {
    setPassword((await call<PasswordResetReply>("POST", `${pathOf("users", id)}/password-reset`)).data.password);
  };
  return (
    <RecordPage<User>
      collection="users"
      id={id}
      tab={tab}
      tabs={{
        details: { title: "Details", show: (editing) => <UserForm {...editing} /> },
        access: { title: "Effective access", show: () => <EffectiveAccess id={id} /> },
      }}
      nameOf={({ username }) => username}
      deletion={() =>
        "Their keys and sessions end at once. This cannot be undone; to suspend them, set the status to inactive."
      }
      links={({ username }) => (
        <>
          <LinkButton to={href("why", undefined, { user: username })} text="Check access" />
          <Confirm
            action="Reset password"
            question={`Reset the password of ${username}?`}
            consequence="Their present password and their sessions end at once. You get a temporary password to pass on."
            onConfirm={resetPassword}
          />
        </>
      )}
      notice={(reload) =>
        password && (
          <Secret
            title="Pass on the temporary password"
            lead="It is shown only this once. They must choose another when they sign in."
            label="Temporary password"
            text={password}
          >
            <button
              type="button"
              onClick={() => {
                setPassword(undefined);
                // Not sooner: after a reset of one's own password, the next call ends the session.
                reload();
              }}
            >
              Done
            </button>
          </Secret>
        )
      }
    />
  );
}

export function NewUser(): VNode {
  return (
    <Page title="New user">
      <UserForm record={BLANK_USER} save={(body) => create("users", body)} />
    </Page>
  );
}
