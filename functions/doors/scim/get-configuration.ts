import { LIMITS } from "../../../shared/model/limits.ts";
import { DEFAULT_LIMIT } from "../../runtime/pipeline/paging.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { CORE, fixedOperation } from "./discovery.ts";
import { locationOf, MEDIA_TYPE } from "./wire/messages.ts";

const FEATURES = {
  patch: { supported: true },
  bulk: { supported: false, maxOperations: 0, maxPayloadSize: 0 },
  filter: { supported: true, maxResults: LIMITS.pageSize },
  changePassword: { supported: true },
  sort: { supported: true },
  etag: { supported: true },
  pagination: {
    cursor: true,
    index: true,
    defaultPaginationMethod: "index",
    defaultPageSize: DEFAULT_LIMIT,
    maxPageSize: LIMITS.pageSize,
  },
  authenticationSchemes: [
    {
      type: "oauthbearertoken",
      name: "API key",
      description: "An API key, sent as Authorization: Bearer",
      primary: true,
    },
  ],
};

export const handler = fixedOperation(({ request }) => {
  const resourceType = "ServiceProviderConfig";
  const meta = { resourceType, location: locationOf(request, resourceType) };
  return json(200, { schemas: [`${CORE}:${resourceType}`], ...FEATURES, meta }, MEDIA_TYPE);
});
