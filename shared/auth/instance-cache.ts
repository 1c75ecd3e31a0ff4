import QuickLRU from "quick-lru";
import { getOrAdd } from "../model/memoize.ts";
import type { Directory, Store } from "../store/store.ts";

/** A cache that each warm instance has one of, for as long as it has its store. */
export function instanceCache<Value>(maxSize: number): (directory: Directory) => QuickLRU<string, Value> {
  const caches = new WeakMap<Store, QuickLRU<string, Value>>();
  return ({ store }) => getOrAdd(caches, store, () => new QuickLRU({ maxSize }));
}
