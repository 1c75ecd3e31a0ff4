export type Value = string | number | boolean | null | undefined | Fields | List;

/** Names are in camelCase. Undefined is left out of every format, and null out of XML. */
export interface Fields {
  [name: string]: Value;
}

/** XML gives each item an element, so a list knows what its items are called. */
export class List {
  readonly itemName: string;
  readonly items: Fields[];

  constructor(itemName: string, items: Fields[]) {
    this.itemName = itemName;
    this.items = items;
  }

  toJSON(): Fields[] {
    return this.items;
  }
}

/** A reply, before it has a format. */
export interface Document {
  status: number;
  /** Of the root element. */
  name: string;
  fields: Fields;
  /** In JSON the fields stand at the top, without `name` round them. */
  isBare?: true;
  headers?: Record<string, string>;
}

export function pascalCase(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
