import { NestedStack } from "aws-cdk-lib";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { RetentionDays } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import type { DoorFunction, Operation } from "../../functions/runtime/pipeline/operation.ts";
import type { DoorName } from "../../functions/runtime/rights.ts";
import type { Worker } from "../../functions/workers/worker.ts";
import type { FunctionName } from "./bundles.ts";
import { createFunction, type FunctionNeeds, type Platform } from "./function.ts";
import type { Gateway } from "./gateway.ts";
import { createLogGroup } from "./logs.ts";
import { routeKeysOf } from "./routes.ts";
import { createWorker } from "./worker.ts";

export interface DoorProps {
  operations: readonly Operation[];
  workers: readonly Worker[];
  platform: Platform;
  gateway: Gateway;
  logRetention?: RetentionDays;
  checkConcurrency?: number;
}

export function entryOf({ door, name }: DoorFunction): FunctionName {
  return `${door}/${name}`;
}

function needsOf(each: DoorFunction): FunctionNeeds {
  return {
    ...each,
    entry: entryOf(each),
    signingKey: each.signsTokens && ["GetSecretValue"],
    factorKey: each.readsFactorKey && ["GetSecretValue"],
  };
}

/**
 * One door's functions and routes. The stack is nested so that switching the door off removes it:
 * a sibling stack that is dropped from an app stays deployed, and its routes stay open.
 */
export class DoorStack extends NestedStack {
  readonly workers: [Worker, IFunction][];

  constructor(scope: Construct, door: DoorName, props: DoorProps) {
    super(scope, door, { description: `rolegate: the ${door} door` });
    const { operations, workers, platform, gateway, logRetention, checkConcurrency } = props;
    const own = { ...platform, logGroup: createLogGroup(this, "Log", logRetention) };
    for (const operation of operations) {
      const reservedConcurrency = operation.purpose === "check" ? checkConcurrency : undefined;
      const lambda = createFunction(this, operation.name, own, { ...needsOf(operation), reservedConcurrency });
      gateway.serve(lambda, routeKeysOf(operation), operation.authentication);
      if (operation.purpose === "sign-in") gateway.limitSignIns(routeKeysOf(operation), this);
    }
    this.workers = workers.map((worker) => [worker, createWorker(this, own, worker, needsOf(worker))]);
  }
}
