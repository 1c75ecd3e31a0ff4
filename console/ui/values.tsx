import { Fragment, type VNode } from "preact";
import type { Entry } from "../../api-types/index.ts";

export const LEVELS = { 100: "100 · portal user", 200: "200 · user", 400: "400 · partner", 500: "500 · administrator" };

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function Time({ value, otherwise = "—" }: { value?: string | null; otherwise?: string }): VNode {
  if (!value) return <span class="muted">{otherwise}</span>;
  return (
    <time dateTime={value} title={value}>
      {TIME.format(new Date(value))}
    </time>
  );
}

export function Status({ value }: { value: string }): VNode {
  return <span class={value === "active" ? "badge good" : "badge"}>{value.replaceAll("-", " ")}</span>;
}

/** A chain of roles, from the assigned one down. */
export function Chain({ names }: { names: string[] }): VNode {
  return (
    <span>
      {names.map((name, at) => (
        <Fragment key={name}>
          {at > 0 && " → "}
          <bdi>{name}</bdi>
        </Fragment>
      ))}
    </span>
  );
}

function Codes({ values }: { values: string[] }): VNode {
  return (
    <>
      {values.map((value, at) => (
        <code key={at}>{value}</code>
      ))}
    </>
  );
}

export function EntryText({ entry }: { entry: Entry }): VNode {
  const { effect = "allow", permissions, scope, ignoreCase, required = [] } = entry;
  return (
    <span class="entry-text">
      <span class={effect === "deny" ? "badge bad" : "badge good"}>{effect}</span>
      <Codes values={permissions} />
      {Object.entries(scope).map(([name, values], at) => (
        <Fragment key={name}>
          <span>
            {at === 0 ? "where" : "and"} <b>{name}</b> is{values.length > 1 && " one of"}
          </span>
          <Codes values={values} />
        </Fragment>
      ))}
      {ignoreCase && <span>in any letter case</span>}
      {required.length > 0 && <span>requiring</span>}
      <Codes values={required} />
    </span>
  );
}
