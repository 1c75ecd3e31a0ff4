import type { Store } from "./store.ts";

/** What every use case works on. */
export interface Directory {
  store: Store;
  /** Milliseconds since 1970. */
  now(): number;
  /** A run on one machine, where a trusted issuer may be on loopback. */
  isLocal?: true;
}
