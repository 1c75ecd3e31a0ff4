import * as z from "zod";
import type { FactorKeySource } from "../../../../shared/auth/factor-seal.ts";
import type { Login } from "../../../../shared/auth/login.ts";
import { invalid } from "../../../../shared/model/errors.ts";
import { formatTime, Time } from "../../../../shared/model/time.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { SignedIn } from "../../../../shared/use-cases/sessions/sign-in.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { link, type Resource, timesOf } from "./common.ts";
import { fullNameOf } from "./profile.ts";
import { presentComputed } from "./user.ts";

const Name = z.string().min(1).max(1024);

export const SignInBody = z.strictObject({
  email: Name.nullish(),
  username: Name.nullish(),
  password: z.string().max(1024),
  expiredTime: Time.nullish(),
  oneTimePassword: z.string().max(1024).nullish(),
});

export function toLogin(
  body: unknown,
  organizationId: string | undefined,
  key: FactorKeySource,
): Login & { expiresAt?: number } {
  const { email, username, password, oneTimePassword, expiredTime } = validate(SignInBody, body);
  const name = username ?? email;
  if (!name) throw invalid("email", "missing", "is required, unless there is a username");
  const code = oneTimePassword ? { text: oneTimePassword, key } : undefined;
  return { organizationId, name, orEmail: !username, password, code, expiresAt: expiredTime ?? undefined };
}

export function presentSession(signedIn: SignedIn, request: HttpRequest): Resource {
  const { token, session, organization } = signedIn;
  const { user, roles, computedPermissions } = signedIn.user;
  return {
    id: session.id,
    token,
    userId: user.id,
    organizationId: organization.id,
    permissions: presentComputed(computedPermissions()),
    mustChangePassword: user.mustChangePassword || undefined,
    memberships: [
      {
        organization: { id: organization.id, name: organization.name, ...timesOf(organization) },
        user: { id: user.id, name: fullNameOf(user), email: user.email },
        permissions: user.permissions,
        roleIds: roles.map(({ role }) => role.id),
        allowedIps: user.allowedIps,
        isOwner: organization.owner?.number === user.number,
        isDefault: true,
      },
    ],
    expiredTime: formatTime(session.expiresAt),
    createdTime: formatTime(session.createdAt),
    updatedTime: formatTime(session.createdAt),
    _links: [link("self", request, organization.id, "/profile")],
  };
}
