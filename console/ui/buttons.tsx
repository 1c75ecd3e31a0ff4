import type { VNode } from "preact";

/** A link that looks like a button. */
export function LinkButton({ to, primary, text }: { to: string; primary?: boolean; text: string }): VNode {
  return (
    <a class={primary ? "button primary" : "button"} href={to}>
      {text}
    </a>
  );
}

/** The cross at the end of a row. `what` names the row for a screen reader. */
export function RemoveButton({ what, onClick }: { what: string; onClick(): void }): VNode {
  return (
    <button type="button" class="quiet" aria-label={`Remove ${what}`} onClick={onClick}>
      ×
    </button>
  );
}
