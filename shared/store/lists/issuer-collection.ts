import type { TrustedIssuer } from "../../model/trusted-issuer.ts";
import { listPosition } from "../table/keys.ts";
import type { Collection } from "./collections.ts";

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
