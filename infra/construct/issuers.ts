import { Stack, Token } from "aws-cdk-lib";
import type { Construct } from "constructs";
import { type ConfiguredIssuer, ConfiguredIssuers } from "../../shared/model/trusted-issuer.ts";

/** For the installer, as JSON text: CloudFormation takes no null in a property. */
export function issuersProperty(scope: Construct, issuers: readonly ConfiguredIssuer[] = []): string | undefined {
  // What is known only at deploy time, such as a user pool's URL, is left for the installer to check.
  const isKnown = issuers.every((each) => !Object.values(each).some(Token.isUnresolved));
  const problems = (isKnown && ConfiguredIssuers.safeParse(issuers).error?.issues) || [];
  if (problems.length > 0) {
    throw new Error(
      problems.map(({ path, message }) => `${["trustedIssuers", ...path].join(".")}: ${message}`).join("\n"),
    );
  }
  return issuers.length > 0 ? Stack.of(scope).toJsonString(issuers) : undefined;
}
