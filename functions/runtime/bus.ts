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
  /** Takes up to 10 entries, and gives for each the code of its error, or undefined if it was accepted. */
  put(entries: BusEntry[]): Promise<(string | undefined)[]>;
}

export function eventBridgeBus(client: EventBridgeClient, EventBusName: string): Bus {
  return {
    async put(entries) {
      const command = new PutEventsCommand({ Entries: entries.map((each) => ({ ...each, EventBusName })) });
      const reply = await beforeDeadline((options) => client.send(command, options));
      // Entries can fail inside a 200.
      return entries.map((_, index) => {
        const { EventId, ErrorCode } = reply.Entries?.[index] ?? {};
        return ErrorCode || (EventId ? undefined : "InternalFailure");
      });
    },
  };
}

export function busOf(runtime: Runtime): Bus {
  runtime.bus ??= eventBridgeBus(new EventBridgeClient(CLIENT_CONFIG), requireEnv("CHANGES_BUS"));
  return runtime.bus;
}
