import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Role, User } from "../../api-types/index.ts";
import { href } from "../ui/route.ts";
import { layOut, NODE } from "./layout.ts";

type Tone = "good" | "bad" | "warn" | "focus";

interface GraphProps {
  roles: Role[];
  /** Drawn above their roles. */
  user?: User;
  /** The names of the roles to highlight, senior first. The user, if any, is its start. */
  path?: string[];
  tone?: Tone;
}

interface Node {
  name: string;
  note: string;
  link: string;
  juniorIds: string[];
  isUser?: boolean;
}

function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString()} ${count === 1 ? one : many}`;
}

function toNode({ id, name, acl, usersCount, juniorIds }: Role): Node {
  const note = `${counted(acl.length, "entry", "entries")} · ${counted(usersCount, "user", "users")}`;
  return { name, note, link: href("roles", id), juniorIds };
}

function shorten(name: string): string {
  const letters = [...name];
  return letters.length > 17 ? `${letters.slice(0, 16).join("")}…` : name;
}

export function Graph({ roles, user, path, tone = "focus" }: GraphProps): VNode {
  const { nodes, links, width, height, corners, lines } = useMemo(() => {
    const nodes = roles.map(toNode);
    if (user)
      nodes.push({
        name: user.username,
        note: "user",
        link: href("users", user.id),
        juniorIds: user.roleIds,
        isUser: true,
      });
    const places = new Map(roles.map(({ id }, at) => [id, at]));
    const links = nodes.flatMap(({ juniorIds }, from) =>
      juniorIds.flatMap((id): [number, number][] => (places.has(id) ? [[from, places.get(id) ?? 0]] : [])),
    );
    return { nodes, links, ...layOut(nodes.length, links) };
  }, [roles, user]);

  const steps = path
    ? [...(user ? [roles.length] : []), ...path.map((step) => roles.findIndex(({ name }) => name === step))]
    : [];
  const edges = links.map(([from, to], at) => ({
    line: lines[at],
    isOn: steps.includes(from) && steps[steps.indexOf(from) + 1] === to,
  }));
  return (
    <div class={`graph ${tone}`}>
      <svg
        width={width}
        height={height}
        viewBox={`0 0 ${width} ${height}`}
        class={width < 1400 ? "fits" : undefined}
        aria-label="Role hierarchy"
      >
        <defs>
          {["arrow", "arrow-on"].map((id) => (
            <marker key={id} id={id} markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="8" refY="5">
              <path d="M0 0L10 5L0 10z" />
            </marker>
          ))}
        </defs>
        {edges
          .toSorted((one, other) => Number(one.isOn) - Number(other.isOn))
          .map(({ line, isOn }) => (
            <path
              key={line}
              d={line}
              class={isOn ? "edge on" : "edge"}
              marker-end={isOn ? "url(#arrow-on)" : "url(#arrow)"}
            />
          ))}
        {nodes.map(({ name, note, link, isUser }, at) => (
          <a
            key={link}
            href={link}
            class={steps.includes(at) ? "node on" : "node"}
            aria-label={steps.includes(at) ? `${name}, highlighted` : name}
          >
            <g transform={`translate(${corners[at]?.x} ${corners[at]?.y})`}>
              <title>{name}</title>
              <rect {...NODE} rx={isUser ? NODE.height / 2 : 8} />
              <text x={NODE.width / 2} y="21" class="name">
                {shorten(name)}
              </text>
              <text x={NODE.width / 2} y="37" class="note">
                {note}
              </text>
            </g>
          </a>
        ))}
      </svg>
    </div>
  );
}
