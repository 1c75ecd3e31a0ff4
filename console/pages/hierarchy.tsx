import type { VNode } from "preact";
import type { Role } from "../../api-types/index.ts";
import { Graph } from "../graph/graph.tsx";
import { loadAll, loadLinked, merge, type Roles } from "../graph/load.ts";
import { LinkButton } from "../ui/buttons.tsx";
import { useLoad } from "../ui/loading.ts";
import { Card, Page } from "../ui/page.tsx";
import { href } from "../ui/route.ts";
import { Empty, Loaded } from "../ui/states.tsx";

async function loadAround(id: string, signal: AbortSignal): Promise<Roles> {
  return merge(...(await Promise.all([loadLinked([id], "juniorIds", signal), loadLinked([id], "seniorIds", signal)])));
}

function Drawing({ roles, isPartial, id }: Roles & { id?: string }): VNode {
  const isDrawn = (role: Role): boolean => role.id === id || role.juniorIds.length + role.seniorIds.length > 0;
  const [drawn, alone] = [roles.filter(isDrawn), roles.filter((role) => !isDrawn(role))];
  const path = roles.filter((role) => role.id === id).map(({ name }) => name);
  return (
    <>
      {isPartial && (
        <p class="notice" role="status">
          There are too many roles to draw: these are {roles.length} of them. Open a role and choose “Show in hierarchy”
          to see those around it.
        </p>
      )}
      <div class="list">
        {drawn.length > 0 ? (
          <Graph roles={drawn} path={path} />
        ) : (
          <Empty>{id ? "There is no such role." : "None of these roles has a junior."}</Empty>
        )}
      </div>
      {alone.length > 0 && (
        <Card title="Roles without seniors or juniors">
          <div class="buttons">
            {alone.map((role) => (
              <LinkButton key={role.id} to={href("roles", role.id)} text={role.name} />
            ))}
          </div>
        </Card>
      )}
    </>
  );
}

export function Hierarchy({ id }: { id?: string }): VNode {
  const loading = useLoad(id ?? "", (signal) => (id ? loadAround(id, signal) : loadAll(signal)));
  return (
    <Page
      title="Hierarchy"
      lead="An arrow leads from a role to a junior, whose entries it includes."
      actions={id && <LinkButton to={href("hierarchy")} text="Show all roles" />}
    >
      <Loaded from={loading}>{(roles) => <Drawing {...roles} id={id} />}</Loaded>
    </Page>
  );
}
