import { ChangeMessageVisibilityCommand, SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { type QueueName, queueVariable, type WorkQueue } from "./rights.ts";
import { CLIENT_CONFIG, type Runtime, requireEnv } from "./runtime.ts";

export interface Queues {
  send(queue: QueueName, body: string, attributes?: Record<string, string>): Promise<void>;
  /** Sets when a message that is being worked on is delivered again. */
  postpone(queue: WorkQueue, receiptHandle: string, seconds: number): Promise<void>;
}

export function sqsQueues(client: SQSClient, urlOf: (queue: QueueName) => string): Queues {
  return {
    async send(queue, MessageBody, attributes = {}) {
      const MessageAttributes = Object.fromEntries(
        Object.entries(attributes).map(([name, StringValue]) => [name, { DataType: "String", StringValue }]),
      );
      await client.send(new SendMessageCommand({ QueueUrl: urlOf(queue), MessageBody, MessageAttributes }));
    },
    async postpone(queue, ReceiptHandle, VisibilityTimeout) {
      await client.send(
        new ChangeMessageVisibilityCommand({ QueueUrl: urlOf(queue), ReceiptHandle, VisibilityTimeout }),
      );
    },
  };
}

export function queuesOf(runtime: Runtime): Queues {
  runtime.queues ??= sqsQueues(new SQSClient(CLIENT_CONFIG), (queue) => requireEnv(queueVariable(queue)));
  return runtime.queues;
}
