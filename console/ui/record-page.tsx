import type { ComponentChildren, VNode } from "preact";
import { call, pathOf } from "../api/client.ts";
import { LinkButton } from "./buttons.tsx";
import { Confirm } from "./confirm.tsx";
import { useLoad } from "./loading.ts";
import { Page } from "./page.tsx";
import { href } from "./route.ts";
import { announce, Loaded } from "./states.tsx";

type Collection = "users" | "roles";

export interface Editing<Item> {
  record: Item;
  save(body: object): Promise<void>;
  reload?(): void;
}

export async function create(collection: Collection, body: object): Promise<void> {
  const { data } = await call<{ id: string }>("POST", collection, { body });
  announce("Created.");
  location.hash = href(collection, data.id);
}

function isEqual(one: unknown, other: unknown): boolean {
  if (typeof one !== "object" || typeof other !== "object" || !one || !other) return one === other;
  const members = new Map(Object.entries(other));
  const own = Object.entries(one);
  return own.length === members.size && own.every(([name, value]) => isEqual(value, members.get(name)));
}

/** The fields of `edited` that differ from `stored`, as the body of a PATCH. */
function changedFields(stored: object, edited: object): object {
  const before = new Map(Object.entries(stored));
  return Object.fromEntries(Object.entries(edited).filter(([name, value]) => !isEqual(value, before.get(name))));
}

interface RecordProps<Item> {
  collection: Collection;
  id: string;
  tab: string;
  /** By name. Each is drawn with the record as it is stored. */
  tabs: Record<string, { title: string; show(editing: Editing<Item>): VNode }>;
  nameOf(record: Item): string;
  /** What deleting it does, or nothing if it cannot be deleted. */
  deletion(record: Item): string | undefined;
  /** More links and buttons for the head of the page. */
  links(record: Item): VNode;
  /** Shown above the tabs. */
  notice?(reload: () => void): ComponentChildren;
}

/** One user or role. Every write but a plain suspension carries the tag of the version on the screen. */
export function RecordPage<Item>({
  collection,
  id,
  tab,
  tabs,
  nameOf,
  deletion,
  links,
  notice,
}: RecordProps<Item>): VNode {
  const path = pathOf(collection, id);
  const loading = useLoad(path, (signal) => call<Item>("GET", path, { signal }));
  const { reload, value: { data: record, etag } = {} } = loading;
  const save = async (edited: object): Promise<void> => {
    const body: { status?: string } = changedFields(record ?? {}, edited);
    // Users can change their own record at will, and must not hold off a suspension by that.
    const onlySuspends = Object.keys(body).length === 1 && body.status === "inactive";
    await call("PATCH", path, { body, etag: onlySuspends ? undefined : etag });
    announce("Saved.");
    reload();
  };
  const remove = async (): Promise<void> => {
    await call("DELETE", path, { etag });
    announce("Deleted.");
    location.hash = href(collection);
  };
  const consequence = record && deletion(record);
  const actions = record && (
    <>
      {links(record)}
      <LinkButton to={href("audit", undefined, { target: id })} text="History" />
      {consequence && (
        <Confirm
          action="Delete"
          question={`Delete ${nameOf(record)}?`}
          consequence={consequence}
          onConfirm={remove}
          onReload={reload}
        />
      )}
    </>
  );
  const shown = Object.entries(tabs).find(([name]) => name === tab) ?? Object.entries(tabs)[0];
  return (
    <Page
      title={record ? nameOf(record) : collection === "users" ? "User" : "Role"}
      lead={<code>{id}</code>}
      actions={actions}
    >
      {notice?.(reload)}
      <nav class="tabs" aria-label="Sections">
        {Object.entries(tabs).map(([name, { title }]) => (
          <a
            key={name}
            href={href(collection, id, { tab: name })}
            aria-current={name === shown?.[0] ? "page" : undefined}
          >
            {title}
          </a>
        ))}
      </nav>
      <Loaded from={loading}>
        {({ data }) => <div key={etag}>{shown?.[1].show({ record: data, save, reload })}</div>}
      </Loaded>
    </Page>
  );
}
