/** The CDK construct: `rolegate` or `rolegate/cdk`. */
export { DOORS, type DoorName } from "../functions/runtime/rights.ts";
export { Rolegate, type RolegateProps } from "./construct/rolegate.ts";
