import { EventBridgeClient, PutEventsCommand } from "@aws-sdk/client-eventbridge";
import { beforeDeadline } from "../../shared/store/table/deadline.ts";
import { CLIENT_CONFIG, type Runtime, requireEnv } from "./runtime.ts";

export interface BusEntry {
  Source: string;
  DetailType: string;
  Time: Date;
  Detail: string;
}

export interface Bus {
  /** Takes up to 10 entries, and says for each whether it was accepted. */
  put(entries: BusEntry[]): Promise<boolean[]>;
}

export function eventBridgeBus(client: EventBridgeClient, EventBusName: string): Bus {
  return {
    async put(entries) {
      const command = new PutEventsCommand({ Entries: entries.map((each) => ({ ...each, EventBusName })) });
      const reply = await beforeDeadline((options) => client.send(command, options));
      // Entries can fail inside a 200.
      return entries.map((_, index) => Boolean(reply.Entries?.[index]?.EventId) && !reply.Entries?.[index]?.ErrorCode);
    },
  };
}

export function busOf(runtime: Runtime): Bus {
  runtime.bus ??= eventBridgeBus(new EventBridgeClient(CLIENT_CONFIG), requireEnv("CHANGES_BUS"));
  return runtime.bus;
}
