import type { Caller } from "../../../../shared/model/caller.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { readSettings } from "../../../../shared/use-cases/organizations/get.ts";
import type { Attributes } from "../../../formats/adm-info/attributes.ts";
import { inUserAttributes, type UserReading } from "../../../formats/adm-info/read-user.ts";
import { JobError } from "./codes.ts";
import type { Parameters } from "./parameters.ts";

export const USER_INFO = ["UserInfo", "HasEncoding", "PlainPassword"];

/** The input of the two jobs that write a user. */
export async function readUserInfo(
  parameters: Parameters,
  caller: Caller,
  directory: Directory,
): Promise<{ attributes: Attributes; reading: UserReading }> {
  parameters.oneOf("Flags", [0]);
  const attributes = parameters.onlyItem("UserInfo", "User");
  const plainPassword = parameters.isOn("PlainPassword");
  const { timeZone, oneTimePasswords } = await readSettings(directory, caller);
  if (plainPassword && !oneTimePasswords) {
    throw new JobError("no-one-time-passwords", "PlainPassword: needs an organization with oneTimePasswords on");
  }
  return { attributes, reading: { timeZone, plainPassword } };
}

export function rethrowInAttributes(error: unknown): never {
  throw inUserAttributes(error);
}
