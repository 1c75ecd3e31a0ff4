import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { CreateQueueCommand, DeleteMessageCommand, ReceiveMessageCommand, SQSClient } from "@aws-sdk/client-sqs";
import { startFauxqs } from "fauxqs";
import { s3Files } from "../../functions/runtime/files.ts";
import { sqsQueues } from "../../functions/runtime/queues.ts";

/** A server that speaks SQS and S3, the real SDK clients, and the part of Lambda that feeds a worker from a queue. */
export function useAwsServices(app) {
  let server;
  const urls = {};
  const aws = {
    Bucket: "files",
    /** The lines that workers have logged. */
    log: [],

    /** Hides the messages for a minute, as a visibility timeout would. */
    async receive(queue, MaxNumberOfMessages = 10) {
      const all = { MessageAttributeNames: ["All"], MessageSystemAttributeNames: ["All"] };
      const input = { QueueUrl: urls[queue], MaxNumberOfMessages, VisibilityTimeout: 60, ...all };
      return (await aws.sqs.send(new ReceiveMessageCommand(input))).Messages ?? [];
    },

    /** Delivers one batch to a cold instance, and deletes what it does not report. `attempt` fakes the receive count. */
    async deliver(worker, { attempt, remainingMs = () => 600_000, directory = app.directory() } = {}) {
      const messages = await aws.receive(worker.source, worker.batchSize);
      const Records = messages.map((message) => ({
        messageId: message.MessageId,
        receiptHandle: message.ReceiptHandle,
        body: message.Body,
        attributes: { ...message.Attributes, ...(attempt && { ApproximateReceiveCount: String(attempt) }) },
        messageAttributes: {},
        md5OfBody: message.MD5OfBody,
        eventSource: "aws:sqs",
        eventSourceARN: `arn:aws:sqs:us-east-1:000000000000:${worker.source}`,
        awsRegion: "us-east-1",
      }));
      const runtime = {
        directory,
        queues: aws.queues,
        files: aws.files,
        log: (line) => aws.log.push(JSON.parse(line)),
      };
      const { handler } = await worker.load();
      const reply = await handler(
        { Records },
        { awsRequestId: "test", runtime, getRemainingTimeInMillis: remainingMs },
      );
      const failed = reply.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
      for (const { messageId, receiptHandle } of Records) {
        if (failed.includes(messageId)) continue;
        await aws.sqs.send(new DeleteMessageCommand({ QueueUrl: urls[worker.source], ReceiptHandle: receiptHandle }));
      }
      return { delivered: Records, failed: Records.filter(({ messageId }) => failed.includes(messageId)) };
    },
  };

  beforeAll(async () => {
    server = await startFauxqs({ port: 0, logger: false });
    const config = {
      endpoint: `http://127.0.0.1:${server.port}`,
      region: "us-east-1",
      credentials: { accessKeyId: "test", secretAccessKey: "test" },
    };
    aws.sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
    aws.s3 = new S3Client({ ...config, forcePathStyle: true });
    for (const QueueName of ["commands", "failed-commands", "imports", "failed-imports"]) {
      urls[QueueName] = (await aws.sqs.send(new CreateQueueCommand({ QueueName }))).QueueUrl;
    }
    await aws.s3.send(new CreateBucketCommand({ Bucket: aws.Bucket }));
    aws.queues = sqsQueues(aws.sqs, (queue) => urls[queue]);
    aws.files = s3Files(aws.s3, aws.Bucket);
  });

  afterAll(async () => {
    for (const client of [aws.sqs, aws.s3]) client?.destroy();
    await server?.stop();
  });

  return aws;
}
