import type { VNode } from "preact";
import { invalid } from "../api/client.ts";
import { RemoveButton } from "./buttons.tsx";
import type { Binding } from "./form.tsx";
import { Text } from "./inputs.tsx";
import { Tags } from "./tags.tsx";

export interface Parameter {
  /** Stays with a row while others come and go. */
  key: symbol;
  name: string;
  values: string[];
}

export function toRows(parameters: Record<string, string[]>): Parameter[] {
  return Object.entries(parameters).map(([name, values]) => ({ key: Symbol(), name, values }));
}

/** Only a wholly empty row is dropped: to lose any other would widen a scope. */
export function fromRows(rows: Parameter[], field: string): Record<string, string[]> {
  const parameters = new Map<string, string[]>();
  for (const [at, row] of rows.entries()) {
    const name = row.name.trim();
    if (name === "" && row.values.length === 0) continue;
    if (name === "") throw invalid(`${field}[${at}]`, "needs a name");
    if (parameters.has(name)) throw invalid(`${field}[${at}]`, "is named twice: put its values in one row");
    if (row.values.length === 0) throw invalid(`${field}.${name}`, "needs a value");
    parameters.set(name, row.values);
  }
  return Object.fromEntries(parameters);
}

export function Parameters({ name, value, onChange, add }: Binding<Parameter[]> & { add: string }): VNode {
  return (
    <>
      {value.map((row, at) => (
        <div key={row.key} class="row">
          <Text
            label="Parameter"
            name={`${name}[${at}]`}
            value={row.name}
            onChange={(text) => onChange(value.with(at, { ...row, name: text }))}
          />
          <Tags
            label="Values"
            keepsCommas
            placeholder="Enter after each"
            name={`${name}.${row.name.trim()}`}
            value={row.values}
            onChange={(values) => onChange(value.with(at, { ...row, values }))}
          />
          <RemoveButton what={`parameter ${row.name}`} onClick={() => onChange(value.toSpliced(at, 1))} />
        </div>
      ))}
      <button type="button" class="link" onClick={() => onChange([...value, ...toRows({ "": [] })])}>
        {add}
      </button>
    </>
  );
}
