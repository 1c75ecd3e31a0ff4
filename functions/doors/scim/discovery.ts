import { DirectoryError } from "../../../shared/model/errors.ts";
import { runAsCaller } from "../../../shared/use-cases/runner/context.ts";
import type { Handler } from "../../runtime/pipeline/endpoint.ts";
import type { Call } from "../../runtime/pipeline/handler.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { sameName } from "./schema/attribute.ts";
import { listReply, locationOf, MEDIA_TYPE } from "./wire/messages.ts";

export const CORE = "urn:ietf:params:scim:schemas:core:2.0";

/** For what is the same for everybody. It takes no permission, but a credential that still counts. */
export function fixedOperation(answer: (call: Call) => Reply): Handler {
  return operation({ unmetered: true }, (call, directory) =>
    runAsCaller(directory, call.caller, async () => answer(call)),
  );
}

/** Serves the list, and each of its documents by id. */
export function catalogue(resourceType: "Schema" | "ResourceType", documents: { id: string }[]): Handler {
  return fixedOperation((call) => {
    if (queryOf(call).has("filter")) throw new DirectoryError("forbidden", "This list cannot be filtered.");
    const all = documents.map((document) => ({
      schemas: [`${CORE}:${resourceType}`],
      ...document,
      meta: { resourceType, location: locationOf(call.request, `${resourceType}s`, document.id) },
    }));
    if (call.id === "") return listReply(all, { totalResults: all.length, startIndex: 1 });
    const one = all.find(({ id }) => sameName(id, call.id));
    if (!one) throw new DirectoryError("not-found", `There is no such ${resourceType}.`);
    return json(200, one, MEDIA_TYPE);
  });
}
