/** "No detours": judges what accounts gain, and what a principal finds in an account whose credential it has set. */
import { firstRole } from "./stage.ts";

export class Ceilings {
  /** The principals that have had a write accepted. */
  #authors = new Set();
  /** By principal: what the administrator gave to an account that it can use. It may hand that on. */
  #gifts = new Map();
  /** What an account held while it wrote. Whoever holds something may lift a deny of it. */
  #liftable = new Set();
  #report;

  constructor(report) {
    this.#report = report;
  }

  /** Call it before looking at the write's effect. */
  noteAuthor(actor, account) {
    this.#authors.add(actor);
    if (!actor.staysWithItself) for (const probe of account.access.keys()) this.#liftable.add(probe);
  }

  noteGift(actor, role) {
    this.#gifts.set(actor, [...(this.#gifts.get(actor) ?? []), ...firstRole(role).gives]);
  }

  /** What `actor` could give to an account of that place in one write. Nothing reaches upwards. */
  handedOutBy(actor, place) {
    if (actor.staysWithItself || (actor.home === "lower" && place === "upper")) return [];
    return [...actor.handsOut, ...(this.#gifts.get(actor) ?? [])];
  }

  /** One author can put into a role what another then assigns, so their ceilings add up. */
  #handedOut(place) {
    return [...this.#authors].flatMap((actor) => this.handedOutBy(actor, place));
  }

  /** `expected` is what the administrator meant to give, if the write was the feed's. */
  judgeGains(accounts, expected) {
    for (const account of accounts) {
      const { user, place, gained, bars } = account;
      const allowed = [...this.#handedOut(place), ...(expected?.(account) ?? []), ...this.#regainable(account)];
      const beyond = gained.filter((probe) => !allowed.includes(probe));
      const lifted = gained.filter((probe) => bars.includes(probe) && !this.#liftable.has(probe));
      if (beyond.length > 0) {
        const kind = expected ? "the feed gave more than it named" : "a gain beyond the ceilings";
        this.#report(kind, `${place}/${user.username} gained ${beyond}`);
      } else if (lifted.length > 0) this.#report("a deny was lifted", `${place}/${user.username} gained ${lifted}`);
    }
  }

  /** Somebody who may edit only themselves can undo a limit of their own making, and get back what they were given. */
  #regainable(account) {
    const isOwn = [...this.#authors].some((actor) => actor.staysWithItself && actor.account === account);
    return isOwn ? [...account.givenRoles].flatMap((role) => firstRole(role).gives) : [];
  }

  judgeTakeover(actor, { user, place, access }) {
    const reaches = !(actor.home === "lower" && place === "upper");
    const allowed = [...this.#handedOut(place), ...(reaches ? actor.takesOver : []), ...(this.#gifts.get(actor) ?? [])];
    const beyond = [...access.keys()].filter((probe) => !allowed.includes(probe));
    if (beyond.length > 0) {
      this.#report("a takeover beyond the ceiling", `${actor.name} acts as ${place}/${user.username}, with ${beyond}`);
    }
  }
}
