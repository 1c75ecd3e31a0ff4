import type { TrustedIssuer } from "../../../shared/model/trusted-issuer.ts";
import { listIssuers } from "../../../shared/use-cases/issuers/list.ts";
import { listed } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { type ListFields, timeFields } from "./lists/fields.ts";
import { readListQuery } from "./lists/query.ts";
import { presentIssuer } from "./shapes/trusted-issuer.ts";

const FIELDS: ListFields<TrustedIssuer> = {
  id: { type: "id", read: ({ id }) => id, lookUp: "id", order: "name" },
  issuer: { type: "id", read: ({ issuer }) => issuer, searched: true },
  audience: { type: "id", read: ({ audience }) => audience, searched: true },
  description: { type: "text", read: ({ description }) => description, searched: true },
  managed: { type: "boolean", read: ({ managed }) => managed },
  ...timeFields((issuer) => issuer, "creation"),
};

export const handler = operation({}, async ({ request, caller }, directory) => {
  const query = readListQuery(request, FIELDS);
  return listed(request, query, await listIssuers(directory, caller, query), (each) => presentIssuer(each, request));
});
