import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Binding, Field, type FieldProps } from "./form.tsx";

interface TextProps extends FieldProps {
  value: string | null;
  onChange(value: string): void;
  secret?: boolean;
  required?: boolean;
  placeholder?: string;
  autocomplete?: string;
}

export function Text({
  value,
  onChange,
  secret,
  required,
  placeholder,
  autocomplete = "off",
  ...field
}: TextProps): VNode {
  const shared = {
    value: value ?? "",
    required,
    placeholder,
    autocomplete,
    spellcheck: false,
    autocapitalize: "off",
  } as const;
  const onInput = (event: Event): void => onChange((event.currentTarget as HTMLInputElement).value);
  return (
    <Field {...field}>
      {(control) =>
        secret ? (
          <input {...control} {...shared} type="password" onInput={onInput} />
        ) : (
          <input {...control} {...shared} type="text" onInput={onInput} />
        )
      }
    </Field>
  );
}

/** The API takes null, and not empty text, for a field that is not set. */
export function OptionalText({ onChange, ...rest }: FieldProps & Binding<string | null>): VNode {
  return <Text {...rest} onChange={(text) => onChange(text || null)} />;
}

export function Choice<Value extends string | number>(
  props: FieldProps & Binding<Value> & { options: Record<string, string> },
): VNode {
  const { value, onChange, options, ...field } = props;
  const read = (text: string): Value => (typeof value === "number" ? Number(text) : text) as Value;
  return (
    <Field {...field}>
      {(control) => (
        <select {...control} value={String(value)} onChange={(event) => onChange(read(event.currentTarget.value))}>
          {Object.entries(options).map(([option, words]) => (
            <option key={option} value={option}>
              {words}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Tick({ label, value, onChange }: { label: string } & Omit<Binding<boolean>, "name">): VNode {
  return (
    <label class="tick">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

function toLocal(time: string): string {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** In the browser's time zone. A time that is not touched keeps its seconds. */
export function Moment({ value, onChange, ...field }: FieldProps & Binding<string | null>): VNode {
  const [text, setText] = useState(value ? toLocal(value) : "");
  const change = (typed: string): void => {
    setText(typed);
    onChange(new Date(typed).toJSON());
  };
  return (
    <Field {...field}>
      {(control) => (
        <input
          {...control}
          type="datetime-local"
          max="9999-12-31T00:00"
          value={text}
          onInput={(event) => change(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

export function Search({ label, value, onChange }: { label: string } & Omit<Binding<string>, "name">): VNode {
  return (
    <input
      type="search"
      class="search"
      aria-label={label}
      placeholder={label}
      maxLength={200}
      value={value}
      onInput={(event) => onChange(event.currentTarget.value)}
    />
  );
}
