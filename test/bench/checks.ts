import assert from "node:assert/strict";
import { DynamoDBDocumentClient, GetCommand } from "@aws-sdk/lib-dynamodb";
import { json } from "../../functions/runtime/pipeline/reply.ts";
import { key } from "../../shared/store/table/keys.ts";
import { atMost, describe, percentile, times } from "./measure.ts";
import { onStage, questionAbout, RENEWER, resourceFor } from "./stage.ts";

const BARE = { methods: ["POST"], paths: ["/bare"], authentication: "none" };

/** Adds a route whose handler reads the subject's item, consistently, and does nothing else. */
function withBareRoute(backend, { tableName, connect }) {
  const client = DynamoDBDocumentClient.from(connect());
  const bare = async ({ body }) => {
    const Key = key.user("root", JSON.parse(body).subject.id);
    const { Item } = await client.send(new GetCommand({ TableName: tableName, Key, ConsistentRead: true }));
    return json(200, { decision: Item !== undefined });
  };
  return {
    ...backend,
    operations: [...backend.operations, BARE],
    invoke: (operation, event) => (operation === BARE ? bare(event) : backend.invoke(operation, event)),
  };
}

export default ({ quick }) =>
  onStage(async (start) => {
    const { call, post } = await start({ wrapBackend: withBareRoute });
    await post("/users", { username: "ops", roleIds: [(await post("/roles", RENEWER)).id] });
    const domains = times(100, (at) => `shop${at}.${at % 2 ? "com" : "uk"}`);
    const question = questionAbout("ops", domains[0]);
    const requests = {
      bare: ["/bare", question, [true]],
      check: ["/access/v1/evaluation", question, [true]],
      batch: [
        "/access/v1/evaluations",
        { ...question, evaluations: domains.map((domain) => ({ resource: resourceFor(domain) })) },
        domains.map((domain) => domain.endsWith(".uk")),
      ],
    };

    const [warmUp, rounds] = quick ? [400, 400] : [2_000, 4_000];
    const took = { bare: [], check: [], batch: [] };
    const names = Object.keys(requests);
    for (let round = 0; round < warmUp + rounds; round++) {
      // In changing order, so that none always pays for the garbage of another.
      for (const name of round % 2 ? names : [names[1], names[0], names[2]]) {
        const [path, body, expected] = requests[name];
        const content = JSON.stringify(body);
        const begin = performance.now();
        const reply = await call(path, content);
        if (round >= warmUp) took[name].push(performance.now() - begin);
        const answer = JSON.parse(reply);
        assert.deepEqual(
          (answer.evaluations ?? [answer]).map(({ decision }) => decision),
          expected,
        );
      }
    }

    const compare = (name, one, other, share, target) => {
      const [mine, theirs] = [percentile(took[one], share), percentile(took[other], share)];
      return atMost(name, mine / theirs, target, describe("ms", { [one]: mine, [other]: theirs }));
    };
    return [
      compare("warm check over HTTP, p50: time over a bare handler", "check", "bare", 0.5, 1.5),
      compare("warm check over HTTP, p99: time over a bare handler", "check", "bare", 0.99, 1.5),
      compare("batch of 100 checks, p50: time over a single check", "batch", "check", 0.5, 2),
    ];
  });
