import { ChangeMessageVisibilityCommand, SendMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { beforeDeadline } from "../../shared/store/table/deadline.ts";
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
      const command = new SendMessageCommand({ QueueUrl: urlOf(queue), MessageBody, MessageAttributes });
      await beforeDeadline((options) => client.send(command, options));
    },
    async postpone(queue, ReceiptHandle, VisibilityTimeout) {
      const command = new ChangeMessageVisibilityCommand({ QueueUrl: urlOf(queue), ReceiptHandle, VisibilityTimeout });
      await beforeDeadline((options) => client.send(command, options));
    },
  };
}

export function queuesOf(runtime: Runtime): Queues {
  runtime.queues ??= sqsQueues(new SQSClient(CLIENT_CONFIG), (queue) => requireEnv(queueVariable(queue)));
  return runtime.queues;
}
