import { Aws, Duration, RemovalPolicy, Validations } from "aws-cdk-lib";
import { EventBus, Match, Rule } from "aws-cdk-lib/aws-events";
import { SqsQueue } from "aws-cdk-lib/aws-events-targets";
import { PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { CfnBucket, IBucket } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import type { QueueName } from "../../functions/runtime/rights.ts";
import { INCOMING } from "../../functions/runtime/rights.ts";
import { MAX_DELIVERIES, type QueueWorker, type Worker } from "../../functions/workers/worker.ts";

const QUEUE_DEFAULTS = {
  encryption: QueueEncryption.SQS_MANAGED,
  enforceSSL: true,
  retentionPeriod: Duration.days(14),
};

/** The queues and buses of the doors that are switched on. */
export class Messaging extends Construct {
  readonly queues: Partial<Record<QueueName, Queue>> = {};
  readonly deadLetterQueues: Queue[] = [];
  /** Whatever is put on it is taken for a command. */
  commandBus?: EventBus;
  changeBus?: EventBus;
  /** Gets the place in the stream of changes that could not be published within a day. */
  unpublished?: Queue;

  constructor(scope: Construct, id: string, workers: readonly Worker[], bucket: IBucket) {
    super(scope, id);
    for (const worker of workers) {
      if (worker.source === "stream") {
        this.changeBus = new EventBus(this, "Changes");
        this.unpublished = this.#deadLetterQueue("unpublished-changes");
        continue;
      }
      const [queue, failed] = this.#workQueue(worker);
      if (worker.source === "commands") this.commandBus = this.#busInto(queue, failed);
      else this.#announceFiles(bucket, queue);
    }
  }

  queue(name: QueueName): Queue {
    const queue = this.queues[name];
    if (!queue) throw new Error(`The queue ${name} belongs to a door that is switched off.`);
    return queue;
  }

  #deadLetterQueue(name: string): Queue {
    // It outlives its door, since it holds what nobody has dealt with yet.
    const queue = new Queue(this, name, { ...QUEUE_DEFAULTS, removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE });
    Validations.of(queue).acknowledge({ id: "AwsSolutions-SQS3", reason: "It is itself a dead-letter queue." });
    this.deadLetterQueues.push(queue);
    return queue;
  }

  #workQueue({ source, timeoutSeconds }: QueueWorker): [Queue, Queue] {
    const failed = this.#deadLetterQueue(`failed-${source}`);
    const queue = new Queue(this, source, {
      ...QUEUE_DEFAULTS,
      // Lambda's advice, so that a throttled batch is not delivered twice.
      visibilityTimeout: Duration.seconds(6 * timeoutSeconds),
      deadLetterQueue: { queue: failed, maxReceiveCount: MAX_DELIVERIES },
    });
    this.queues[source] = queue;
    this.queues[`failed-${source}`] = failed;
    return [queue, failed];
  }

  /** The rule matches every event, so that a misspelt command is refused with a reason and not dropped. */
  #busInto(queue: Queue, deadLetterQueue: Queue): EventBus {
    const eventBus = new EventBus(this, "Commands");
    new Rule(this, "EveryCommand", {
      eventBus,
      eventPattern: { source: Match.prefix("") },
      targets: [new SqsQueue(queue, { deadLetterQueue })],
    });
    return eventBus;
  }

  #announceFiles(bucket: IBucket, queue: Queue): void {
    const { policyDependable } = queue.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal("s3.amazonaws.com")],
        actions: ["sqs:SendMessage"],
        resources: [queue.queueArn],
        // The bucket's own ARN would close a loop: S3 tries this policy while the bucket is being created.
        conditions: { StringEquals: { "aws:SourceAccount": Aws.ACCOUNT_ID } },
      }),
    );
    const resource = bucket.node.defaultChild as CfnBucket;
    const filter = { s3Key: { rules: [{ name: "prefix", value: INCOMING }] } };
    resource.notificationConfiguration = {
      queueConfigurations: [{ event: "s3:ObjectCreated:*", queue: queue.queueArn, filter }],
    };
    if (policyDependable) resource.node.addDependency(policyDependable);
  }
}
