import { ROLE_DEFAULTS } from "../../shared/model/role.ts";
import { describeEntry } from "../io/describe.ts";
import { count, type Terminal } from "../io/terminal.ts";
import type { Fields, RoleDiff } from "./changes.ts";
import type { Impact } from "./impact.ts";
import type { Report } from "./plan.ts";

const SIGNS = { create: "+", update: "~", delete: "-" };
const NAMES_SHOWN = 20;

function some(names: string[]): string {
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(", ") + (more > 0 ? ` and ${more} more (--json lists all)` : "");
}

function items({ acl = [], juniors = [], allowedIps }: Partial<Fields>): string[] {
  return [
    ...juniors.map((name) => `junior ${name}`),
    ...(allowedIps ?? []).map((network) => `address ${network}`),
    ...acl.map(describeEntry),
  ];
}

function changeLines({ action, role, before, after }: RoleDiff): string[] {
  const [old, next] = [
    { ...ROLE_DEFAULTS, name: role, ...before },
    { ...ROLE_DEFAULTS, name: role, ...after },
  ];
  const [had, has] = [new Set(items(before)), new Set(items(after))];
  const lines = [
    ...(action === "delete" ? [] : (["name", "description", "requiredLevel"] as const))
      .filter((field) => old[field] !== next[field])
      .map(
        (field) =>
          `${field}: ${action === "update" ? `${JSON.stringify(old[field])} -> ` : ""}${JSON.stringify(next[field])}`,
      ),
    ...[...had].filter((item) => !has.has(item)).map((item) => `- ${item}`),
    ...[...has].filter((item) => !had.has(item)).map((item) => `+ ${item}`),
  ];
  if (lines.length === 0 && action === "update") lines.push("the same items, in another order or number");
  return [`${SIGNS[action]} ${action} ${role}`, ...lines.map((line) => `    ${line}`)];
}

function impactLines({ direction, certain, access, addresses, from, until, roles, except, users }: Impact): string[] {
  const verb = direction === "gains" ? "gain" : "lose";
  const limits = [addresses, from && `starting ${from}`, until && `until ${until}`].filter(Boolean);
  const through = roles.length > 0 ? ` (through ${roles.join(" > ")})` : "";
  return [
    `${verb === "gain" ? "+" : "-"} ${certain ? "" : "possibly "}${verb} ${[access, ...limits].join(", ")}${through}`,
    ...(except.length > 0 ? [`    except: ${some(except)}`] : []),
    `    ${count(users.length, "user")}: ${some(users)}`,
  ];
}

export function showReport(out: Terminal, { organizationId, changes, access, expectations, unlisted }: Report): void {
  const section = (title: string, lines: string[]): void => {
    if (lines.length > 0) for (const line of [title, ...lines.map((each) => `  ${each}`), ""]) out.line(line);
  };
  const failed = expectations.filter(({ holds }) => !holds);
  section("Roles", changes.flatMap(changeLines));
  section(
    "Access",
    access.length === 0 && changes.length > 0 ? ["Nobody gains or loses any."] : access.flatMap(impactLines),
  );
  section(
    "Failed expectations",
    failed.flatMap(({ at, expectation, reason }) => [`${at}: ${expectation}`, `    ${reason}`]),
  );
  section("Not in the file, and kept without --prune", unlisted.length > 0 ? [some(unlisted)] : []);
  const held =
    expectations.length > 0
      ? ` Expectations: ${expectations.length - failed.length} held, ${failed.length} failed.`
      : "";
  out.line(`${changes.length === 0 ? "No changes" : count(changes.length, "change")} for ${organizationId}.${held}`);
}
