import * as z from "zod";
import type { VendorData } from "../../../../shared/model/fields.ts";
import type { User } from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { UserView } from "../../../../shared/use-cases/users/get.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource } from "./common.ts";
import { Preferences, presentComputed, presentUser, USER_READ_ONLY, UserFieldsOfBody } from "./user.ts";

const READ_ONLY = Object.keys(UserFieldsOfBody.shape).filter((name) => name !== "preferences" && name !== "password");

export const ProfileBody = ignoring(
  [...READ_ONLY, ...USER_READ_ONLY, "organizationId", "hasPermissionsEmulation", "hash"],
  z.strictObject({ preferences: Preferences }),
);

export function toProfileChanges(body: unknown): VendorData {
  return { rebilly: validate(ProfileBody, body) };
}

export function fullNameOf({ displayName, firstName, lastName, username }: User): string {
  return displayName || [firstName, lastName].filter(Boolean).join(" ") || username;
}

export function presentProfile(view: UserView, request: HttpRequest): Resource {
  const { user, computedPermissions } = view;
  return {
    ...presentUser(view, request),
    organizationId: user.organizationId,
    displayName: fullNameOf(user),
    permissions: presentComputed(computedPermissions()),
    hasPermissionsEmulation: false,
    _links: [link("self", request, user.organizationId, "/profile")],
  };
}
