import type { ApiKey } from "../../model/api-key.ts";
import type { ImportJob } from "../../model/import-job.ts";
import type { Organization } from "../../model/organization.ts";
import type { OrganizationPath } from "../../model/organization-path.ts";
import type { Role } from "../../model/role.ts";
import type { TrustedIssuer } from "../../model/trusted-issuer.ts";
import type { User } from "../../model/user.ts";
import { type Document, fromDocument } from "../documents.ts";
import { toJob } from "../imports.ts";
import { type StoredRole, toRole } from "../role-snapshot.ts";
import type { Store } from "../store.ts";
import { fromItem, type Item } from "../table/item.ts";
import { type ListOrder, listPosition, type Range, range, treePosition } from "../table/keys.ts";
import type { QueryOptions } from "../table/table.ts";

export type { ListOrder };

/** Records in order. They come from an index, which may lag a moment behind the table. */
export interface Collection<Stored> {
  pages(order: ListOrder, options: QueryOptions): AsyncGenerator<{ records: Stored[]; bytes: number }>;
  /** What to pass as `after` in order to go on behind `record`. */
  position(order: ListOrder, record: Stored): string;
}

function pagesOf<Stored>(
  { table }: Store,
  rangeOf: (order: ListOrder) => Range,
  read: (item: Item) => Stored[] = (item) => [fromItem<Stored>(item)],
): Collection<Stored>["pages"] {
  return async function* (order, options) {
    for await (const items of table.pages(rangeOf(order), options)) {
      yield { records: items.flatMap(read), bytes: items.reduce((sum, item) => sum + (item.doc?.length ?? 0), 0) };
    }
  };
}

export function userCollection(store: Store, organizationId: string): Collection<User> {
  return {
    pages: pagesOf(
      store,
      (order) => range.collection("USERS", organizationId, order),
      (item) => [fromDocument(fromItem<Document<User>>(item))],
    ),
    position: (order, { createdAt, id, username }) => listPosition(order, { createdAt, id, name: username }),
  };
}

/** The users of one organization after another's. */
export function userCollectionAcross(store: Store, organizationIds: string[]): Collection<User> {
  return {
    async *pages(order, options) {
      for (const id of organizationIds) yield* userCollection(store, id).pages(order, options);
    },
    position: (order, user) =>
      `${userCollection(store, user.organizationId).position(order, user)}\0${user.organizationId}`,
  };
}

export function roleCollection(store: Store, organizationId: string): Collection<Role> {
  const read = (item: Item): Role[] => {
    const { role } = fromItem<StoredRole>(item);
    return role ? [toRole(role)] : [];
  };
  return {
    pages: pagesOf(store, (order) => range.collection("ROLES", organizationId, order), read),
    position: listPosition,
  };
}

/** A key has no name: that order is by id. */
export function apiKeyCollection(store: Store, organizationId: string): Collection<ApiKey> {
  return {
    pages: pagesOf(store, (order) => range.collection("KEYS", organizationId, order)),
    position: (order, { createdAt, id }) => listPosition(order, { createdAt, id, name: id }),
  };
}

/** `top` and all below it. There is one order: each parent before its children. */
export function organizationCollection(store: Store, top: OrganizationPath): Collection<Organization> {
  return { pages: pagesOf(store, () => range.subtree(top)), position: (_, organization) => treePosition(organization) };
}

export function jobCollection({ table }: Store, organizationId: string): Collection<ImportJob> {
  return {
    async *pages(order, options) {
      for await (const items of table.pages(range.collection("IMPORTS", organizationId, order), options)) {
        const bytes = items.reduce((sum, item) => sum + (item.doc?.length ?? 0), 0);
        yield { records: items.map(toJob), bytes };
      }
    },
    position: (order, { createdAt, id }) => listPosition(order, { createdAt, id, name: id }),
  };
}

/** They have all been read already. The order of names is by id. */
export function issuerCollection(issuers: TrustedIssuer[]): Collection<TrustedIssuer> {
  const position: Collection<TrustedIssuer>["position"] = (order, { createdAt, id }) =>
    listPosition(order, { createdAt, id, name: id });
  return {
    position,
    async *pages(order, { after, descending }) {
      const follows = (one: string, other: string): boolean => (descending ? one < other : one > other);
      const records = issuers
        .filter((each) => after === undefined || follows(position(order, each), after))
        .sort((one, other) => (follows(position(order, one), position(order, other)) ? 1 : -1));
      yield { records, bytes: 0 };
    },
  };
}
