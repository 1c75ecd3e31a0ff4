import { invalid, quote } from "../../model/errors.ts";
import { ROOT_ORGANIZATION } from "../../model/organization.ts";
import { ConfiguredIssuers } from "../../model/trusted-issuer.ts";
import { validate } from "../../model/validate.ts";
import { readIssuerSet } from "../../store/issuers.ts";
import type { Directory } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";
import { commitAs, operatorAt } from "../runner/commit.ts";
import { buildIssuer, issuerChanges } from "./change.ts";

/** Makes the root organization's managed issuers those of the setting, all or none. The others stay as they are. */
export async function configureIssuers({ store, now }: Directory, setting: unknown): Promise<void> {
  const organizationId = ROOT_ORGANIZATION;
  const trustedIssuers = validate(ConfiguredIssuers, setting);
  await retrying(async () => {
    const time = now();
    const stored = await readIssuerSet(store, organizationId);
    const managed = trustedIssuers.map((fields, at) => {
      const before = stored?.issuers.find(({ id }) => id === fields.id);
      // If it were taken over, a rollback would delete it.
      if (before && !before.managed) {
        throw invalid(`${at}.id`, "duplicate", `${quote(before.id)} was made through the API`);
      }
      return buildIssuer(before, { organizationId, ...fields, managed: true }, time);
    });
    const others = stored?.issuers.filter((each) => !each.managed) ?? [];
    const [first, ...rest] = issuerChanges(organizationId, stored, [...others, ...managed]);
    if (first) await commitAs(store, operatorAt(time), first, ...rest);
  });
}
