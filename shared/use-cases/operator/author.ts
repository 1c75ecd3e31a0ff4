import type { Author } from "../runner/commit.ts";

/** Whoever can deploy the stack or run it locally. No permission applies, and the audit names no user. */
export function operatorAt(now: number): Author {
  return { origin: { door: "operator" }, actor: null, now };
}
