import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { Agent } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DeleteTableCommand } from "@aws-sdk/client-dynamodb";
import { DynamoDBDocumentClient, paginateScan } from "@aws-sdk/lib-dynamodb";
import { jest } from "@jest/globals";
import { startService } from "../../infra/local/service.ts";
import { authenticate } from "../../shared/auth/authenticate.ts";
import { createStore } from "../../shared/store/store.ts";
import { createClient } from "../../shared/store/table/table.ts";
import { auditTable, auditWrites, readTable } from "./audit-table.ts";
import { doorsOf } from "./doors.ts";
import { startProxy } from "./proxy/proxy.ts";

/** A client without timeouts, which on a busy machine would add faults of their own to the tests that want none. */
function patientClient(endpoint, credentials, httpAgent) {
  const client = createClient({ endpoint, region: "us-east-1", credentials, requestHandler: { httpAgent } });
  // Under jest, a socket's error is no `instanceof Error`, and the SDK would replace it with one that has no `code`.
  const adopt = (error) => {
    throw error instanceof Error ? error : Object.assign(new Error(error.message), error);
  };
  client.middlewareStack.add((next) => (call) => next(call).catch(adopt), { step: "deserialize", priority: "high" });
  return client;
}

/** Two whole services, each with its own caches, on one table behind one proxy. */
export function useStage() {
  const root = mkdtempSync(join(tmpdir(), "rolegate-faults-"));
  const first = join(root, "first");
  const services = [];
  const reported = new Set();
  const agent = new Agent({ keepAlive: true, maxSockets: 128 });
  let direct;

  const stage = {
    proxy: undefined,
    /** The doors of each service, with the root administrator's key. */
    instances: [],
    /** Every write since the last audit, with what its caller was told. */
    writes: [],
    /** What has gone wrong outside the table. */
    findings: [],

    /** A data folder for one more service on the same table. */
    newFolder() {
      const folder = mkdtempSync(join(root, "next-"));
      for (const file of ["instance.json", "credentials.json", "signing-key.json", "factor-key.json"])
        copyFileSync(join(first, file), join(folder, file));
      return folder;
    },

    doorsAt: (url, runner) => doorsOf(url, stage.credentials.apiKey, stage.writes, runner),

    /** Read past the proxy. */
    async table() {
      const items = [];
      const input = { TableName: services[0].tableName, ConsistentRead: true };
      for await (const page of paginateScan({ client: direct }, input)) items.push(...page.Items);
      return readTable(items);
    },

    /** Ends the faults, and returns the breaches of a guarantee that no earlier audit has reported. */
    async audit() {
      const { proxy } = stage;
      await proxy.calm();
      if (proxy.errors.length > 0) throw proxy.errors.splice(0)[0];
      const table = await stage.table();
      const inTable = auditTable(table).filter((finding) => !reported.has(finding));
      for (const finding of inTable) reported.add(finding);
      const scans = proxy.operations.splice(0).includes("Scan") ? ["scan: the table was scanned"] : [];
      return [...inTable, ...auditWrites(table, stage.writes.splice(0)), ...stage.findings.splice(0), ...scans];
    },
  };

  async function addInstance(dataFolder) {
    const { endpoint } = stage.proxy;
    const wrapConnect = (connect) => () => patientClient(endpoint, connect().config.credentials, agent);
    const service = await startService({ port: 0, dataFolder, endpoint, wrapConnect, publishesChanges: false });
    services.push(service);
    stage.credentials ??= JSON.parse(readFileSync(service.credentialsFile, "utf8"));
    const directory = { store: createStore(service.connect(), service.tableName), now: Date.now };
    const caller = { identity: await authenticate(directory, stage.credentials.apiKey), door: "provisioning" };
    stage.instances.push({ ...stage.doorsAt(service.url, { directory, caller }), directory });
  }

  beforeAll(async () => {
    // Every 503 is logged with its stack. Any other error is still shown.
    const log = console.error;
    jest.spyOn(console, "error").mockImplementation((line) => line.includes("DirectoryError") || log(line));
    stage.proxy = await startProxy(process.env.DYNAMODB_ENDPOINT);
    mkdirSync(first);
    await addInstance(first);
    await addInstance(stage.newFolder());
    const credentials = await services[0].connect().config.credentials();
    direct = DynamoDBDocumentClient.from(
      createClient({ endpoint: process.env.DYNAMODB_ENDPOINT, region: "us-east-1", credentials, requestHandler: {} }),
    );
  });

  afterEach(() => stage.proxy.calm());

  afterAll(async () => {
    for (const service of services) await service.stop();
    await direct?.send(new DeleteTableCommand({ TableName: services[0].tableName }));
    direct?.destroy();
    agent.destroy();
    await stage.proxy?.stop();
    rmSync(root, { recursive: true, force: true });
  });

  return stage;
}
