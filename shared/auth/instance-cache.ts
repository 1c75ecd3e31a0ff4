import QuickLRU from "quick-lru";
import { getOrAdd } from "../model/memoize.ts";
import type { Directory, Store } from "../store/store.ts";

/** Gives each warm instance a cache of its own, which lives as long as the instance's store. */
export function instanceCache<Value>(maxSize: number): (directory: Directory) => QuickLRU<string, Value> {
  const caches = new WeakMap<Store, QuickLRU<string, Value>>();
  return ({ store }) => getOrAdd(caches, store, () => new QuickLRU({ maxSize }));
}
