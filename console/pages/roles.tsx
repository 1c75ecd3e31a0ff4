import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Holder, Role } from "../../api-types/index.ts";
import { list, pathOf, searchRoles } from "../api/client.ts";
import { LinkButton } from "../ui/buttons.tsx";
import { Search } from "../ui/inputs.tsx";
import { usePages, useSettled } from "../ui/loading.ts";
import { Page } from "../ui/page.tsx";
import { create, RecordPage } from "../ui/record-page.tsx";
import { href } from "../ui/route.ts";
import { type Columns, PagedTable } from "../ui/table.tsx";
import { Chain, Status, Time } from "../ui/values.tsx";
import { BLANK_ROLE, RoleForm } from "./role-form.tsx";

const isBuiltIn = ({ number }: Role): boolean => number < 100_000;

const COLUMNS: Columns<Role> = {
  Name: (role) => (
    <>
      <a href={href("roles", role.id)}>{role.name}</a> {isBuiltIn(role) && <span class="badge">built in</span>}
    </>
  ),
  Description: ({ description }) => description,
  Entries: ({ acl }) => acl.length,
  Juniors: ({ juniorIds }) => juniorIds.length,
  "Direct holders": ({ usersCount }) => usersCount.toLocaleString(),
};

export function Roles(): VNode {
  const [typed, setTyped] = useState("");
  const text = useSettled(typed.trim());
  const pages = usePages(text, (cursor, signal) => searchRoles(text, cursor, signal));
  return (
    <Page
      title="Roles"
      lead="A role holds its own entries, and those of its juniors."
      actions={<LinkButton primary to="#/roles?new" text="New role" />}
    >
      <Search label="Search by name or description" value={typed} onChange={setTyped} />
      <PagedTable pages={pages} columns={COLUMNS} empty={`No role matches “${text}”.`} />
    </Page>
  );
}

const HOLDER_COLUMNS: Columns<Holder> = {
  User: ({ id, username }) => <a href={href("users", id)}>{username}</a>,
  Status: ({ status }) => <Status value={status} />,
  Through: ({ direct, path }) => (direct ? "Assigned directly" : <Chain names={path} />),
  From: ({ validFrom }) => <Time value={validFrom} />,
  Until: ({ validTo }) => <Time value={validTo} otherwise="No end" />,
};

function Holders({ id }: { id: string }): VNode {
  const pages = usePages(id, (cursor, signal) => list<Holder>(`${pathOf("roles", id)}/holders`, { cursor }, signal));
  return (
    <PagedTable pages={pages} columns={HOLDER_COLUMNS} empty="Nobody holds this role, directly or through another." />
  );
}

export function RolePage({ id, tab }: { id: string; tab: string }): VNode {
  return (
    <RecordPage<Role>
      collection="roles"
      id={id}
      tab={tab}
      tabs={{
        details: { title: "Details", show: (editing) => <RoleForm {...editing} /> },
        holders: { title: "Holders", show: () => <Holders id={id} /> },
      }}
      nameOf={({ name }) => name}
      deletion={(role) =>
        isBuiltIn(role)
          ? undefined
          : "Its holders and seniors lose its allows and its denies at once. This cannot be undone."
      }
      links={() => <LinkButton to={href("hierarchy", id)} text="Show in hierarchy" />}
    />
  );
}

export function NewRole(): VNode {
  return (
    <Page title="New role">
      <RoleForm record={BLANK_ROLE} save={(body) => create("roles", body)} />
    </Page>
  );
}
