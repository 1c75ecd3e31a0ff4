import * as z from "zod";
import { enrolmentUrl, TotpSecret } from "../../../../shared/auth/totp.ts";
import type { User } from "../../../../shared/model/user.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { link, type Resource } from "./common.ts";

/** Without a secret, one is made. */
export const TotpResetBody = z.strictObject({ totpSecret: TotpSecret.optional() });
export const NoBody = z.strictObject({});

/** Only the reply that issues a secret has these. */
export function presentSecret(secret: string, user: User): { totpSecret: string; totpUrl: string } {
  return { totpSecret: secret, totpUrl: enrolmentUrl(secret, user) };
}

/** `owner` is the path of the profile or of the user. */
export function presentMfa({ secondFactor, organizationId }: User, request: HttpRequest, owner: string): Resource {
  return {
    status: secondFactor ? "active" : "inactive",
    type: secondFactor ? "otp" : null,
    secretMissing: secondFactor?.setAt === null || undefined,
    _links: [link("self", request, organizationId, `${owner}/mfa`)],
  };
}
