import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Role } from "../../api-types/index.ts";
import { lookUp, searchRoles } from "../api/client.ts";
import { RemoveButton } from "./buttons.tsx";
import { type Binding, Field } from "./form.tsx";
import { useLoad, usePages, useSettled } from "./loading.ts";
import { href } from "./route.ts";
import { Busy, Failure } from "./states.tsx";

const OFFERED = 12;

function Offers({ text, except, onPick }: { text: string; except: string[]; onPick(role: Role): void }): VNode {
  const { items, next, isLoading, error, more } = usePages(text, (cursor, signal) => searchRoles(text, cursor, signal));
  const roles = items.filter(({ id }) => !except.includes(id));
  if (error) return <Failure error={error} retry={more} />;
  return (
    <div class="offers">
      {roles.slice(0, OFFERED).map((role) => (
        <button key={role.id} type="button" aria-label={`Add ${role.name}`} onClick={() => onPick(role)}>
          + {role.name}
        </button>
      ))}
      {isLoading && <Busy />}
      {!isLoading && (next || roles.length > OFFERED) && (
        <span class="muted">Type more of the name to see others.</span>
      )}
      {!isLoading && !next && roles.length === 0 && <span class="muted">No other role matches.</span>}
    </div>
  );
}

interface PickerProps extends Binding<string[]> {
  label: string;
  ownId?: string;
  /** More inputs for a role that is chosen. */
  beside?(id: string): ComponentChildren;
}

/** Chooses roles by searching, since an organization may have thousands. */
export function RolePicker({ label, name, value, onChange, ownId = "", beside }: PickerProps): VNode {
  const [text, setText] = useState("");
  const settled = useSettled(text.trim());
  const [picked, setPicked] = useState<Role[]>([]);
  // An id stands in for a name that the caller may not read.
  const atFirst = useLoad("", (signal) => lookUp<Role>("roles", "id", value, signal)).value ?? [];
  const names = new Map([...atFirst, ...picked].map((role) => [role.id, role.name]));
  return (
    <>
      {value.map((id) => (
        <fieldset key={id} class="chosen" aria-label={names.get(id) ?? id}>
          <a href={href("roles", id)}>{names.get(id) ?? id}</a>
          {beside?.(id)}
          <RemoveButton what={names.get(id) ?? id} onClick={() => onChange(value.filter((each) => each !== id))} />
        </fieldset>
      ))}
      <Field label={label} name={name}>
        {(control) => (
          <>
            <input
              {...control}
              type="search"
              autocomplete="off"
              placeholder="Search by name"
              value={text}
              onInput={(event) => setText(event.currentTarget.value)}
              onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
            />
            {text.trim() && settled && (
              <Offers
                text={settled}
                except={[...value, ownId]}
                onPick={(role) => {
                  setPicked([...picked, role]);
                  onChange([...value, role.id]);
                  setText("");
                  document.getElementById(control.id)?.focus();
                }}
              />
            )}
          </>
        )}
      </Field>
    </>
  );
}
