import type { FactorKeySource } from "../../shared/auth/factor-seal.ts";
import type { SigningKeySource } from "../../shared/auth/session-token.ts";
import { createStore, type Directory } from "../../shared/store/store.ts";
import { withDeadline } from "../../shared/store/table/deadline.ts";
import { createClient } from "../../shared/store/table/table.ts";
import type { Bus } from "./bus.ts";
import type { Files } from "./files.ts";
import type { Queues } from "./queues.ts";

export interface TrustedProxy {
  /** SHA-256 of each secret that the proxy may send, in lower-case hex. */
  secretHashes: string[];
  allowsDirect: boolean;
}

/** What one warm function keeps between invocations. */
export interface Runtime {
  directory: Directory;
  /** For links. Without it they use the domain of the request, which lacks a custom domain's base path. */
  baseUrl?: string;
  trustedProxy?: TrustedProxy;
  /** The doors that are switched on; all when left out. */
  doors?: string[];
  /** As `organization/username`. Commands and files that no caller has sent run as this user. */
  provisioningUser?: string;
  /** Takes the lines of the request log. Default: standard output. */
  log?(line: string): void;
  /** These take the place of Secrets Manager, SQS, S3 and EventBridge. */
  signingKey?: SigningKeySource;
  factorKey?: FactorKeySource;
  queues?: Queues;
  files?: Files;
  bus?: Bus;
}

/** Lambda's context. A host other than Lambda passes its own `runtime` in it. */
export interface Invocation {
  awsRequestId: string;
  getRemainingTimeInMillis?(): number;
  runtime?: Runtime;
}

/** For what is left to do when the deadline has passed: wording the reply, and writing the log. */
const REPLY_MS = 1_000;

/** Runs a function's work under one deadline, shortly before Lambda would end it. */
export function inTime<Result>(context: Invocation, work: () => Result, reserveMs = REPLY_MS): Result {
  return withDeadline(context.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY, reserveMs, work);
}

export function requireEnv(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set.`);
  return value;
}

let fromEnvironment: Runtime | undefined;

export function runtimeOf({ runtime }: Invocation): Runtime {
  if (runtime) return runtime;
  fromEnvironment ??= {
    directory: { store: createStore(createClient(), requireEnv("TABLE_NAME")), now: Date.now },
    baseUrl: process.env.BASE_URL?.replace(/\/+$/, "") || undefined,
    trustedProxy: process.env.TRUSTED_PROXY ? JSON.parse(process.env.TRUSTED_PROXY) : undefined,
    provisioningUser: process.env.PROVISIONING_USER,
    doors: process.env.DOORS?.split(","),
  };
  return fromEnvironment;
}

/** The SDK has no timeout of its own, and only warns unless it is told to throw. */
export const CLIENT_CONFIG = {
  requestHandler: { connectionTimeout: 2_000, requestTimeout: 5_000, throwOnRequestTimeout: true },
};
