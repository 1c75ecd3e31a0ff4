import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import type { Rights, TableRight } from "../../functions/runtime/rights.ts";
import { UPLOADS } from "../../functions/runtime/rights.ts";
import type { Runtime } from "../../functions/runtime/runtime.ts";

/** One call to DynamoDB, and the function that made it. */
export interface TableCall {
  functionName: string;
  command: string;
  input: object;
  rights: string[];
}

const RIGHT_OF: Record<string, TableRight> = {
  BatchGetItemCommand: "get",
  QueryCommand: "query",
  UpdateItemCommand: "update",
  Put: "put",
  Update: "update",
  Delete: "delete",
  ConditionCheck: "check",
};

/** DynamoDB Local knows no IAM. This holds a function to its row in the operations table, as its role will on AWS. */
export function confine(
  client: DynamoDBClient,
  functionName: string,
  granted: readonly string[],
  onCall?: (call: TableCall) => void,
): DynamoDBClient {
  client.middlewareStack.add(
    (next, { commandName: command = "" }) =>
      (call) => {
        const { input } = call;
        const actions = "TransactItems" in input ? (input.TransactItems ?? []).flatMap(Object.keys) : [command];
        const rights = [...new Set(actions.map((action) => RIGHT_OF[action] ?? action))];
        onCall?.({ functionName, command, input, rights });
        const missing = rights.find((right) => !granted.includes(right));
        if (missing) throw new Error(`The function ${functionName} lacks the table right "${missing}".`);
        return next(call);
      },
    { step: "initialize" },
  );
  return client;
}

export type Services = Required<Pick<Runtime, "signingKey" | "factorKey" | "queues" | "files" | "bus">>;

/** The same for what stands in for the other AWS services. */
export function confineServices(
  { signingKey, factorKey, queues, files, bus }: Services,
  functionName: string,
  grants: Rights,
): Services {
  const ifGranted = async <Result>(
    isGranted: boolean | undefined,
    what: string,
    call: () => Promise<Result>,
  ): Promise<Result> => {
    if (!isGranted) throw new Error(`The function ${functionName} may not ${what}.`);
    return call();
  };
  return {
    signingKey: { read: (kid) => ifGranted(grants.signsTokens, "read the signing key", () => signingKey.read(kid)) },
    factorKey: { read: () => ifGranted(grants.readsFactorKey, "read the second factors' key", factorKey.read) },
    queues: {
      send: (queue, ...rest) =>
        ifGranted(grants.sendsTo?.includes(queue), `send to ${queue}`, () => queues.send(queue, ...rest)),
      postpone: queues.postpone,
    },
    files: {
      read: (file) => ifGranted(grants.files?.includes("read"), "read files", () => files.read(file)),
      write: (key, content) =>
        ifGranted(grants.files?.includes("write") && key.startsWith(UPLOADS), `write ${key}`, () =>
          files.write(key, content),
        ),
    },
    bus: { put: (entries) => ifGranted(grants.publishes, "publish events", () => bus.put(entries)) },
  };
}
