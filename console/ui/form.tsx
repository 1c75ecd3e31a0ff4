import { type ComponentChildren, createContext, type VNode } from "preact";
import { useContext, useEffect, useId, useRef, useState } from "preact/hooks";
import { ApiError, type FieldProblem } from "../api/client.ts";

const Problems = createContext<FieldProblem[]>([]);

interface FormProps {
  /** The words on its button. */
  submit: string;
  onSubmit(): Promise<void> | void;
  /** Fetches the record again, after somebody else has changed it. */
  onReload?(): void;
  buttons?: ComponentChildren;
  class?: string;
  children?: ComponentChildren;
}

const STALE =
  "Somebody else changed this record after you opened it, so nothing was stored. Load their version, and make your change again.";

/** Shows what `onSubmit` throws: above the button, and beside each field that it names. */
export function Form({ submit, onSubmit, onReload, buttons, children, ...rest }: FormProps): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<Error>();
  useEffect(() => {
    if (error) form.current?.querySelector<HTMLElement>("[aria-invalid=true]")?.focus();
  }, [error]);

  const run = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    setBusy(true);
    setError(undefined);
    try {
      await onSubmit();
    } catch (thrown) {
      setError(thrown as Error);
    }
    setBusy(false);
  };
  const isStale = error instanceof ApiError && error.status === 412;
  return (
    <form ref={form} class={rest.class} onSubmit={run} aria-busy={isBusy}>
      <Problems.Provider value={error instanceof ApiError ? error.fields : []}>{children}</Problems.Provider>
      <div class="form-end">
        {error && (
          <div class="notice bad" role="alert">
            <span>{isStale ? STALE : error.message}</span>
            {isStale && (
              <button type="button" onClick={onReload}>
                Load their version
              </button>
            )}
          </div>
        )}
        <div class="buttons">
          <button type="submit" class="primary" aria-disabled={isBusy}>
            {submit}
          </button>
          {buttons}
        </div>
      </div>
    </form>
  );
}

export interface FieldProps {
  label: string;
  /** The API's name for it. Problems of that field, and of those below it, are shown here. */
  name: string;
  hint?: string;
}

export interface Control {
  id: string;
  "aria-invalid": boolean;
  "aria-describedby": string;
}

export function Field({ label, name, hint, children }: FieldProps & { children(control: Control): VNode }): VNode {
  const id = useId();
  const problems = useContext(Problems).filter(({ field }) => field === name || field.startsWith(`${name}.`));
  const problem = [...new Set(problems.map(({ message }) => message))].join("; ");
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, "aria-invalid": problem !== "", "aria-describedby": `${id}-note` })}
      <small id={`${id}-note`} class={problem ? "problem" : "muted"}>
        {problem || hint}
      </small>
    </div>
  );
}

export interface Binding<Value> {
  name: string;
  value: Value;
  onChange(value: Value): void;
}

/** A record that is being edited, and a function that gives the props of the input for one of its fields. */
export function useDraft<Draft extends object>(
  initial: Draft | (() => Draft),
): [Draft, <Name extends keyof Draft & string>(name: Name) => Binding<Draft[Name]>] {
  const [draft, setDraft] = useState(initial);
  return [
    draft,
    (name) => ({ name, value: draft[name], onChange: (value) => setDraft((old) => ({ ...old, [name]: value })) }),
  ];
}
