import type { VNode } from "preact";
import type { Organization } from "../api-types/index.ts";
import { call } from "./api/client.ts";
import { type Session, setSession } from "./api/session.ts";
import { Audit } from "./pages/audit.tsx";
import { Hierarchy } from "./pages/hierarchy.tsx";
import { Import } from "./pages/import.tsx";
import { Keys, NewKey } from "./pages/keys.tsx";
import { NewRole, RolePage, Roles } from "./pages/roles.tsx";
import { Brand, signOut } from "./pages/sign-in.tsx";
import { NewUser, UserPage, Users } from "./pages/users.tsx";
import { WhoCan } from "./pages/who-can.tsx";
import { Why } from "./pages/why.tsx";
import { useLoad } from "./ui/loading.ts";
import { Page } from "./ui/page.tsx";
import { href, type Route, useRoute } from "./ui/route.ts";

const MENU = {
  Directory: { users: "Users", roles: "Roles", hierarchy: "Hierarchy", keys: "API keys" },
  Access: { why: "Why?", "who-can": "Who can?" },
  Records: { import: "Import", audit: "Audit log" },
};

function Content({ page, id, query }: Route): VNode {
  const tab = query.get("tab") ?? "";
  switch (page) {
    case "users":
      if (query.has("new")) return <NewUser />;
      return id ? <UserPage id={id} tab={tab} /> : <Users />;
    case "roles":
      if (query.has("new")) return <NewRole />;
      return id ? <RolePage id={id} tab={tab} /> : <Roles />;
    case "keys":
      return query.has("new") ? <NewKey /> : <Keys />;
    case "hierarchy":
      return <Hierarchy id={id} />;
    case "why":
      return <Why user={query.get("user") ?? ""} />;
    case "who-can":
      return <WhoCan />;
    case "import":
      return <Import id={id} />;
    case "audit":
      return <Audit target={query.get("target") ?? ""} />;
    default:
      return <Page title="No such page" lead="Choose one from the menu." />;
  }
}

type Named = Pick<Organization, "id" | "name">;

async function loadOrganizations(organizationId: string, signal: AbortSignal): Promise<Named[]> {
  const all: Organization[] = [];
  for (let cursor: string | undefined = "start"; cursor; ) {
    const query: Record<string, string> = { cursor, limit: "1000" };
    // Without a prefix, the list starts at the caller's own organization.
    const { data, next } = await call<Organization[]>("GET", "organizations", { query, organizationId: "", signal });
    all.push(...data);
    cursor = next;
  }
  return all.length > 0 ? all : [{ id: organizationId, name: organizationId }];
}

function Switcher({ session, page }: { session: Session; page: string }): VNode {
  const { homeId, organizationId } = session;
  // Whoever may not list organizations stays where they are.
  const { value = [{ id: organizationId, name: organizationId }] } = useLoad(homeId, (signal) =>
    loadOrganizations(homeId, signal),
  );
  const choose = (id: string): void => {
    location.hash = href(page);
    // After the change of page, so that the old record is not looked for in the new organization.
    dispatchEvent(new Event("hashchange"));
    setSession({ ...session, organizationId: id });
  };
  return (
    <div class="field">
      <label for="organization">Organization</label>
      <select id="organization" value={organizationId} onChange={(event) => choose(event.currentTarget.value)}>
        {value.map(({ id, name }) => (
          <option key={id} value={id}>
            {name.toLowerCase() === id ? name : `${name} (${id})`}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Shell({ session }: { session: Session }): VNode {
  const { hash, ...route } = useRoute();
  return (
    <div class="shell">
      <aside>
        <Brand />
        <Switcher session={session} page={route.page} />
        <nav aria-label="Main">
          {Object.entries(MENU).map(([group, pages]) => (
            <div key={group}>
              <p>{group}</p>
              {Object.entries(pages).map(([page, title]) => (
                <a key={page} href={href(page)} aria-current={page === route.page ? "page" : undefined}>
                  {title}
                </a>
              ))}
            </div>
          ))}
        </nav>
        <footer>
          <bdi>{session.username}</bdi>
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        </footer>
      </aside>
      <main key={`${session.organizationId} ${hash}`}>
        <Content {...route} />
      </main>
      <div id="toasts" role="status" />
    </div>
  );
}
