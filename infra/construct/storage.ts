import { type CfnResource, Duration, RemovalPolicy, Validations } from "aws-cdk-lib";
import { type Attribute, AttributeType, BillingMode, StreamViewType, Table } from "aws-cdk-lib/aws-dynamodb";
import { BlockPublicAccess, Bucket } from "aws-cdk-lib/aws-s3";
import { CfnSecret, type ISecret, Secret } from "aws-cdk-lib/aws-secretsmanager";
import { Construct } from "constructs";
import { TABLE_INDEXES, TABLE_KEY, TTL_ATTRIBUTE } from "../../shared/store/table/schema.ts";
import type { RolegateProps } from "./props.ts";

const ROTATED_ON_DEMAND =
  "The operator function rotates it on demand, together with the table. A schedule would lock clients out.";

function keysOf(key: { partition: string; sort: string }): Record<"partitionKey" | "sortKey", Attribute> {
  return {
    partitionKey: { name: key.partition, type: AttributeType.STRING },
    sortKey: { name: key.sort, type: AttributeType.STRING },
  };
}

/** What outlives the stack. AWS picks the names, so that nothing left behind is in the way of a later deploy. */
export class Storage extends Construct {
  readonly table: Table;
  readonly bucket: Bucket;
  readonly credentials: ISecret;
  readonly signingKey: ISecret;
  readonly factorKey: ISecret;
  readonly #prefix: string;

  constructor(scope: Construct, id: string, { deletionProtection, logicalIdPrefix = "Rolegate" }: RolegateProps) {
    super(scope, id);
    this.#prefix = logicalIdPrefix;

    this.table = new Table(this, "Table", {
      ...keysOf(TABLE_KEY),
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      stream: StreamViewType.NEW_IMAGE,
      timeToLiveAttribute: TTL_ATTRIBUTE,
      deletionProtection,
    });
    for (const index of TABLE_INDEXES) this.table.addGlobalSecondaryIndex({ indexName: index.name, ...keysOf(index) });
    this.#keep(this.table.node.defaultChild as CfnResource, "Table");

    this.bucket = new Bucket(this, "Bucket", {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      enforceSSL: true,
      // A job reads the version that it began with.
      versioned: true,
      // The files hold personal data and hashes. A job's message lives for 14 days, and as long again once it has failed.
      lifecycleRules: [
        {
          expiration: Duration.days(30),
          noncurrentVersionExpiration: Duration.days(30),
          abortIncompleteMultipartUploadAfter: Duration.days(1),
        },
      ],
    });
    Validations.of(this.bucket).acknowledge({
      id: "AwsSolutions-S1",
      reason: "Each file becomes a job, whose writes are audited. CloudTrail's data events show who put it there.",
    });
    this.#keep(this.bucket.node.defaultChild as CfnResource, "Bucket");

    this.credentials = this.#secret("Credentials", "rolegate: the root administrator's password and API key");
    this.signingKey = this.#secret("SigningKey", "rolegate: the private key that signs session tokens");
    this.factorKey = this.#secret(
      "FactorKey",
      "rolegate: the key that encrypts second factors. Never change it",
      "Every stored second factor is encrypted with it, and would be lost with it.",
    );
  }

  /** Empty, so that no update of the template can overwrite what the installer has put there. */
  #secret(name: string, description: string, whyNotRotated = ROTATED_ON_DEMAND): ISecret {
    const secret = new CfnSecret(this, name, { description });
    this.#keep(secret, name);
    Validations.of(secret).acknowledge({
      id: "AwsSolutions-SMG4",
      reason: whyNotRotated,
    });
    return Secret.fromSecretCompleteArn(this, `${name}Reference`, secret.ref);
  }

  /** Only the rollback of its own creation deletes it, and moving the construct does not replace it. */
  #keep(resource: CfnResource, name: string): void {
    resource.overrideLogicalId(this.#prefix + name);
    resource.applyRemovalPolicy(RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE);
  }
}
