import type { ComponentChildren, VNode } from "preact";
import { Card } from "./page.tsx";
import { announce } from "./states.tsx";

interface SecretProps {
  title: string;
  lead: string;
  /** What it is, for a screen reader. */
  label: string;
  text: string;
  /** More buttons. */
  children: ComponentChildren;
}

/** A secret that the API returns only once. */
export function Secret({ title, lead, label, text, children }: SecretProps): VNode {
  const copy = (): Promise<void> =>
    navigator.clipboard.writeText(text).then(
      () => announce("Copied."),
      () => announce("The browser refused. Select the text, and copy it."),
    );
  return (
    <Card title={title} lead={lead}>
      <output class="secret" aria-label={label}>
        {text}
      </output>
      <div class="buttons">
        <button type="button" class="primary" onClick={copy}>
          Copy
        </button>
        {children}
      </div>
    </Card>
  );
}
