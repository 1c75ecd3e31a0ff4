import { parseStamp, type Stamp } from "./stamp.ts";
import { bytesOf } from "./text.ts";

/** What a revocation took: a field, by its name, or a role that was held, by its number. */
export type RevokedItem = string | number;

/** Access that was taken away, kept so that work which was already on its way does not give it back. */
export interface Revocation {
  /** When it was stored. */
  at: number;
  /** Missing if it stands for those of several senders. */
  by?: Stamp;
  /** Missing if it stands for everything: a deletion, or several revocations that have been merged. */
  taken?: RevokedItem[];
}

const MOST_BYTES = 3_000;

const senderOf = ({ by }: Revocation): string | undefined => by && parseStamp(by).sender;

/** Oldest first. The oldest are merged and never dropped, so a flood of revocations can only hold more work back. */
export function withRevocation(earlier: readonly Revocation[] = [], next: Revocation): Revocation[] {
  const isReplaced = (each: Revocation): boolean =>
    senderOf(each) === senderOf(next) &&
    (!next.taken || each.taken?.every((what) => next.taken?.includes(what)) === true);
  const all = [...earlier.filter((each) => !isReplaced(each)), next];
  while (all.length > 1 && bytesOf(all) > MOST_BYTES) {
    const [first, second] = all as [Revocation, Revocation];
    const by = senderOf(first) === senderOf(second) && { by: second.by };
    all.splice(0, 2, { at: Math.max(first.at, second.at), ...by });
  }
  return all;
}

export function concerns({ taken }: Revocation, what: RevokedItem): boolean {
  return taken?.includes(what) ?? true;
}
