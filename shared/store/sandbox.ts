import { createStore, type Store } from "./store.ts";
import type { Item } from "./table/item.ts";
import type { Key, Range } from "./table/keys.ts";
import { type QueryOptions, Table } from "./table/table.ts";
import type { Write } from "./table/transaction.ts";

/** Above every number that is in use, and within the eight digits of a GUID. */
const FIRST_PRETENDED_NUMBER = 2 ** 31;

/** The real table, with writes laid over it that stay in memory. */
class OverlaidTable extends Table {
  /** By partition and sort key. Undefined stands for a deleted item. */
  readonly #overlay = new Map<string, Map<string, Item | undefined>>();
  readonly #real: Table;

  constructor(real: Table) {
    super(real.client, real.name);
    this.#real = real;
  }

  overlay({ pk, sk }: Key, item: Item | undefined): void {
    this.#overlay.set(pk, (this.#overlay.get(pk) ?? new Map()).set(sk, item));
  }

  override async getItem(key: Key): Promise<Item | undefined> {
    const partition = this.#overlay.get(key.pk);
    return partition?.has(key.sk) ? partition.get(key.sk) : this.#real.getItem(key);
  }

  /** Pretended items come last, whatever their keys. Indexes do not show them. */
  override async *pages(range: Range, options?: QueryOptions): AsyncGenerator<Item[]> {
    const partition = range.index ? undefined : this.#overlay.get(range.pk);
    for await (const page of this.#real.pages(range, options)) {
      const kept = page.filter(({ sk }) => !partition?.has(sk));
      if (kept.length > 0) yield kept;
    }
    const added = [...(partition?.values() ?? [])].flatMap((item) =>
      item?.sk.startsWith(range.prefix ?? "") ? [item] : [],
    );
    if (added.length > 0) yield added;
  }
}

export interface Sandbox {
  /** For planning only. It has caches of its own, and takes no user numbers from the table. */
  store: Store;
  /** Lets later reads see these writes, which stay in memory. */
  pretend(writes: Write[]): void;
}

export function sandboxOf({ table: real }: Store, organizationId: string): Sandbox {
  const table = new OverlaidTable(real);
  const store = { ...createStore(real.client, real.name), table };
  store.numberBlocks.set(organizationId, Promise.resolve({ next: FIRST_PRETENDED_NUMBER, end: Infinity }));
  return {
    store,
    pretend(writes) {
      for (const write of writes) {
        if ("put" in write) table.overlay(write.put, write.put);
        if ("delete" in write) table.overlay(write.delete, undefined);
      }
    },
  };
}
