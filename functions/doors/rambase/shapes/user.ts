import * as z from "zod";
import { name } from "../../../../shared/model/fields.ts";
import {
  Email,
  type User,
  type UserDraft,
  type UserFieldNames,
  UserFields,
  Username,
} from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { type Columns, number, text } from "../lists/columns.ts";
import { readDocument } from "../wire/body.ts";
import type { Fields } from "../wire/document.ts";
import { Flag, group, Integer, optional, UserLevel } from "../wire/fields.ts";
import type { Call } from "../wire/query.ts";
import { described, USER_LEVELS, USER_STATUSES } from "./domain-values.ts";

/** Where each field stands in a body. `readNewUser` and `presentUser` carry them. */
// biome-ignore format: the fields that this door lacks share lines
export const USER_NAMES: UserFieldNames = {
  firstName: "user.firstName",
  lastName: "user.name",
  status: "user.status",
  level: "user.userLevel",
  username: "user.authentication.username",
  email: "user.authentication.oneTimePassword.email",
  mobilePhone: "user.authentication.oneTimePassword.mobilePhone",
  externalId: null, alternateEmail: null, displayName: null, title: null, description: null, businessPhone: null,
  faxNumber: null, country: null, timeZone: null, validFrom: null, validTo: null, allowedIps: null, permissions: null,
  acl: null, defaultPolicy: null, vendor: null,
};

const DEFAULT_SEND_BY = 2;
const STATUS_NUMBERS: Record<User["status"], number> = { "pending-confirmation": 2, active: 4, inactive: 9 };

const Status = Integer.pipe(z.literal(Object.values(STATUS_NUMBERS))).transform((status) =>
  (Object.keys(STATUS_NUMBERS) as User["status"][]).find((each) => STATUS_NUMBERS[each] === status),
);

const OneTimePassword = group({
  mobilePhone: optional(UserFields.shape.mobilePhone),
  email: Email,
  sendBy: optional(Integer),
  allow: optional(Flag.refine((allow) => !allow, "must be false: no codes are sent by message")),
});

const UserBody = group({
  user: group(
    {
      firstName: optional(UserFields.shape.firstName),
      name: name(255),
      status: optional(Status),
      userLevel: optional(UserLevel),
      authentication: group({ username: optional(Username), oneTimePassword: OneTimePassword }),
    },
    ["userId", "statusDescription", "userLevelDescription"],
  ),
});

export function readNewUser({ request }: Call): UserDraft {
  const { firstName, name, status, userLevel, authentication } = validate(UserBody, readDocument(request)).user;
  const { email, mobilePhone, sendBy } = authentication.oneTimePassword;
  return {
    username: authentication.username,
    firstName,
    lastName: name,
    email,
    mobilePhone,
    status,
    level: userLevel,
    vendor: { rambase: { sendBy } },
  };
}

export function presentUser(call: Call, user: User): Fields {
  const { firstName, lastName, displayName, username } = user;
  return {
    userId: user.number,
    ...described(call, "status", STATUS_NUMBERS[user.status], USER_STATUSES),
    firstName: firstName ?? "",
    name: lastName ?? (firstName ? "" : (displayName ?? username)),
    ...described(call, "userLevel", user.level, USER_LEVELS),
    authentication: {
      username,
      oneTimePassword: {
        mobilePhone: user.mobilePhone ?? "",
        email: user.email ?? "",
        sendBy: z.number().safeParse(user.vendor.rambase?.sendBy).data ?? DEFAULT_SEND_BY,
        allow: false,
      },
    },
  };
}

export const USER_COLUMNS: Columns = {
  UserId: number("userId"),
  Status: number("status"),
  FirstName: text("firstName"),
  Name: text("name"),
  UserLevel: number("userLevel"),
  Username: text("authentication.username"),
  Email: text("authentication.oneTimePassword.email"),
  MobilePhone: text("authentication.oneTimePassword.mobilePhone"),
};
