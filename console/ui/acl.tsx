import type { VNode } from "preact";
import type { Entry } from "../../api-types/index.ts";
import { RemoveButton } from "./buttons.tsx";
import type { Binding } from "./form.tsx";
import { Choice, Tick } from "./inputs.tsx";
import { fromRows, type Parameter, Parameters, toRows } from "./parameters.tsx";
import { Tags } from "./tags.tsx";

export interface EntryDraft extends Omit<Entry, "scope"> {
  key: symbol;
  scope: Parameter[];
}

export function toDrafts(acl: Entry[]): EntryDraft[] {
  return acl.map((entry) => ({ ...entry, key: Symbol(), scope: toRows(entry.scope) }));
}

export function toAcl(drafts: EntryDraft[]): Entry[] {
  return drafts.map(({ key: _, scope, ...entry }, at) => ({ ...entry, scope: fromRows(scope, `acl.${at}.scope`) }));
}

export function AclEditor({ value, onChange }: Binding<EntryDraft[]>): VNode {
  return (
    <>
      {value.map((entry, at) => {
        const change = (fields: Partial<EntryDraft>): void => onChange(value.with(at, { ...entry, ...fields }));
        return (
          <fieldset key={entry.key} class={`entry ${entry.effect ?? "allow"}`} aria-label={`Entry ${at + 1}`}>
            <div class="row">
              <Choice<"allow" | "deny">
                label="Effect"
                name={`acl.${at}.effect`}
                options={{ allow: "Allow", deny: "Deny" }}
                value={entry.effect ?? "allow"}
                onChange={(effect) => change({ effect })}
              />
              <Tags
                label="Permissions"
                name={`acl.${at}.permissions`}
                placeholder="ReadOrder, *Invoice"
                value={entry.permissions}
                onChange={(permissions) => change({ permissions })}
              />
              <RemoveButton what={`entry ${at + 1}`} onClick={() => onChange(value.toSpliced(at, 1))} />
            </div>
            <Parameters
              add="Add a condition"
              name={`acl.${at}.scope`}
              value={entry.scope}
              onChange={(scope) => change({ scope })}
            />
            <details open={entry.ignoreCase !== undefined || entry.required !== undefined}>
              <summary>Options</summary>
              <Tick
                label="Values match in any letter case"
                value={entry.ignoreCase ?? false}
                onChange={(ignoreCase) => change({ ignoreCase })}
              />
              <Tags
                label="Required parameters"
                hint="Without them, these actions are denied."
                name={`acl.${at}.required`}
                value={entry.required ?? []}
                onChange={(required) => change({ required })}
              />
            </details>
          </fieldset>
        );
      })}
      <button type="button" onClick={() => onChange([...value, ...toDrafts([{ permissions: [], scope: {} }])])}>
        Add an entry
      </button>
    </>
  );
}
