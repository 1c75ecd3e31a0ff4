/** The CDK construct: `rolegate` or `rolegate/cdk`. */
export { DOORS, type DoorName } from "../functions/runtime/pipeline/operation.ts";
export { Rolegate, type RolegateProps } from "./construct/rolegate.ts";
