/** Limits on guessing passwords and one-time codes. */

import { parseAddress } from "../model/address.ts";
import { RateLimitedError } from "../model/errors.ts";
import { incrementCount, type RateCount, readCount, setCount } from "../store/rate-counters.ts";
import type { Directory } from "../store/store.ts";

const WINDOW_MS = 15 * 60_000;
const DAY_MS = 24 * 60 * 60_000;
/** An address counts as familiar for this long after a right password came from it. */
const FAMILIAR_MS = 30 * DAY_MS;
/** The wider limit is for many addresses together, so that one stranger cannot lock a user out. */
const WRONG_PASSWORDS = { fromOneAddress: 10, fromAll: 100 };

interface Counter {
  name: string[];
  limit: number;
}

/** Gives undefined for a wrong guess. */
type Guess<Result> = () => Promise<Result | undefined>;

function tooMany(secrets: string, limit: number, { resetsAt }: RateCount): RateLimitedError {
  return new RateLimitedError(`Too many wrong ${secrets}. Try again later.`, limit, resetsAt);
}

function readCounters({ store, now }: Directory, counters: Counter[]): Promise<(RateCount & { limit: number })[]> {
  return Promise.all(counters.map(async ({ name, limit }) => ({ limit, ...(await readCount(store, name, now())) })));
}

/**
 * Runs `guess` unless a counter is full, and counts it if it fails. The counts are looked at again afterwards, so a
 * burst of parallel guesses learns no more than a series, and parallel sign-ins do not hinder each other.
 */
export async function throttled<Result>(
  { store, now }: Directory,
  secrets: string,
  narrowestFirst: Counter[],
  guess: Guess<Result>,
): Promise<Result | undefined> {
  const requireRoom = async (): Promise<void> => {
    const counts = await readCounters({ store, now }, narrowestFirst);
    const full = counts.find(({ count, limit }) => count >= limit);
    if (full) throw tooMany(secrets, full.limit, full);
  };

  await requireRoom();
  const result = await guess();
  if (result !== undefined) {
    await requireRoom();
    return result;
  }
  // One after the other, or a burst from one address would fill the count of all.
  for (const { name, limit } of narrowestFirst) {
    const tally = await incrementCount(store, name, WINDOW_MS, now());
    if (tally.count > limit) throw tooMany(secrets, limit, tally);
  }
  return undefined;
}

/**
 * Release 0.1.0 counts under names that do not tell one password from the next. Its lock-outs hold, unless the password
 * has changed since their window opened.
 */
export async function requireNoEarlierLockOut(
  { store, now }: Directory,
  secrets: string,
  counters: Counter[],
  passwordChangedAt: number | null | undefined,
): Promise<void> {
  for (const { limit, ...tally } of await readCounters({ store, now }, counters)) {
    if (tally.count >= limit && tally.resetsAt - WINDOW_MS >= (passwordChangedAt ?? 0))
      throw tooMany(secrets, limit, tally);
  }
}

/** One IPv6 subscriber has a whole /64. */
function networkOf(text: string | undefined): string {
  const address = text === undefined ? undefined : parseAddress(text);
  if (address === undefined) return "";
  return (address >> 32n === 0xffffn ? address : address >> 64n).toString(16);
}

interface PasswordGuess {
  name: string[];
  /** What the guess is compared with. Each hash has counts of its own, so a new password ends every lock-out. */
  hash: string | undefined;
  passwordChangedAt: number | null | undefined;
  address: string | undefined;
}

/**
 * A right password clears the count of its address, and never the wider one. Familiar addresses share a wider count of
 * their own, so strangers cannot lock a user out of the usual places.
 */
export async function throttledPassword<Result>(
  directory: Directory,
  { name, hash = "", passwordChangedAt, address }: PasswordGuess,
  guess: Guess<Result>,
): Promise<Result | undefined> {
  const { store, now } = directory;
  const network = networkOf(address);
  const fromHere = ["failures", ...name, hash, network];
  const familiarity = ["familiar", ...name, hash, network];
  const earlier = [
    { name: ["failures", ...name, network], limit: WRONG_PASSWORDS.fromOneAddress },
    { name: ["all failures", ...name], limit: WRONG_PASSWORDS.fromAll },
  ];
  const [failures, familiar] = await Promise.all([
    readCount(store, fromHere, now()),
    readCount(store, familiarity, now()),
    requireNoEarlierLockOut(directory, "passwords", earlier, passwordChangedAt),
  ]);
  const fromAll = [familiar.count > 0 ? "familiar failures" : "all failures", ...name, hash];
  const counters = [
    { name: fromHere, limit: WRONG_PASSWORDS.fromOneAddress },
    { name: fromAll, limit: WRONG_PASSWORDS.fromAll },
  ];
  const result = await throttled(directory, "passwords", counters, guess);
  if (result === undefined) return undefined;

  // Some clients send the password with every call, so an address's familiarity is renewed only once a day.
  const isRenewalDue = network !== "" && familiar.resetsAt < now() + FAMILIAR_MS - DAY_MS;
  await Promise.all([
    failures.count > 0 && setCount(store, fromHere, { count: 0, resetsAt: now() }),
    isRenewalDue && setCount(store, familiarity, { count: 1, resetsAt: now() + FAMILIAR_MS }),
  ]);
  return result;
}
