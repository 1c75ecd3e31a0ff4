/**
 * SCIM has lists where the directory has single fields. A list is stored as it was sent, with `{ field }` in place of
 * each value that has a field. So the value is stored once, and a change through another door shows here.
 */

import type { User } from "../../../../shared/model/user.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { sameName } from "../schema/attribute.ts";
import { asList, type Complex, memberOf } from "../schema/members.ts";
import { isPrimary } from "../schema/value.ts";

type Field = "email" | "alternateEmail" | "businessPhone" | "mobilePhone" | "faxNumber" | "country";
export type Contacts = Pick<User, Field>;

interface Slot {
  field: Field;
  /** The item for a value that another door has set. */
  item: Complex;
  /** Which of the items that are still free gets the field. */
  pick(items: Complex[]): Complex | undefined;
}

export interface ContactList {
  name: "emails" | "phoneNumbers" | "addresses";
  part: "value" | "country";
  slots: Slot[];
  fits(value: string): boolean;
}

const hasType = (type: string) => (item: Complex) => typeof item.type === "string" && sameName(item.type, type);

const pickMain: Slot["pick"] = (items) =>
  items.find(isPrimary) ?? items.find(hasType("work")) ?? items.find((item) => !hasType("other")(item));

function phone(field: Field, type: string): Slot {
  return { field, item: { type }, pick: (items) => items.find(hasType(type)) };
}

export const CONTACT_LISTS: ContactList[] = [
  {
    name: "emails",
    part: "value",
    fits: (value) => value !== "",
    slots: [
      { field: "email", item: { type: "work", primary: true }, pick: pickMain },
      { field: "alternateEmail", item: { type: "other" }, pick: (items) => items[0] },
    ],
  },
  {
    name: "phoneNumbers",
    part: "value",
    fits: (value) => value !== "",
    slots: [phone("businessPhone", "work"), phone("mobilePhone", "mobile"), phone("faxNumber", "fax")],
  },
  {
    name: "addresses",
    part: "country",
    // Entra ID often sends a country's name, which stays in the list.
    fits: (value) => /^[A-Z]{2}$/.test(value),
    slots: [{ field: "country", item: { type: "work" }, pick: pickMain }],
  },
];

/** The fields that a list fills, and what is left of it to store. */
export function splitList(
  { part, slots, fits }: ContactList,
  items: Complex[],
): { fields: Partial<Contacts>; rest: Complex[] } {
  const taken = new Map<Complex, Field>();
  const fields: Partial<Contacts> = {};
  for (const { field, pick } of slots) {
    const item = pick(items.filter((each) => !taken.has(each) && typeof each[part] === "string" && fits(each[part])));
    fields[field] = item ? String(item[part]) : null;
    if (item) taken.set(item, field);
  }
  return {
    fields,
    rest: items.map((item) => (taken.has(item) ? { ...item, [part]: { field: taken.get(item) } } : item)),
  };
}

export function joinList({ name, part, slots }: ContactList, rest: unknown, contacts: Contacts): Complex[] {
  const left = new Map(slots.flatMap((slot) => (contacts[slot.field] ? [[slot.field as unknown, slot]] : [])));
  const items = asList(rest)
    .filter(isObject)
    .flatMap((item): Complex[] => {
      if (!isObject(item[part])) return [{ ...item }];
      const slot = left.get(memberOf(item[part], "field"));
      if (slot && left.delete(slot.field)) return [{ ...item, [part]: contacts[slot.field] }];
      const { [part]: _, ...others } = item;
      const isMore = Object.keys(others).some((key) => !["type", "primary", "display"].includes(key));
      return isMore ? [others] : [];
    });
  for (const { field, item, pick } of left.values()) {
    const address = name === "addresses" && pick(items);
    if (address) address[part] = contacts[field];
    else
      items.push({
        [part]: contacts[field],
        ...item,
        ...(item.primary && items.some(isPrimary) ? { primary: false } : {}),
      });
  }
  return items;
}
