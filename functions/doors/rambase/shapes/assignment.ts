import * as z from "zod";
import { DirectoryError, invalid } from "../../../../shared/model/errors.ts";
import { Description, type VendorData } from "../../../../shared/model/fields.ts";
import type { User } from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { isValidAt, type Validity } from "../../../../shared/model/validity.ts";
import { applyFields } from "../../../../shared/model/vendor-data.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import type { AssignmentTerms, MembershipState } from "../../../../shared/use-cases/assignments/assign.ts";
import type { UserAssignment } from "../../../../shared/use-cases/assignments/list-holders.ts";
import { readSettings } from "../../../../shared/use-cases/organizations/get.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { day, number, text } from "../lists/columns.ts";
import type { ListShape } from "../lists/list.ts";
import { readDocument } from "../wire/body.ts";
import { type Calendar, calendarOf } from "../wire/days.ts";
import type { Fields } from "../wire/document.ts";
import { Day, group, Integer, optional } from "../wire/fields.ts";
import type { Call } from "../wire/query.ts";
import { ASSIGNMENT_STATUSES, described } from "./domain-values.ts";

const STATUS = { waiting: 3, active: 4, ended: 9 };

/** Empty or null is no bound. */
const Bound = z.preprocess((input) => (typeof input === "string" ? input.trim() || null : input), Day.nullable());

const AssignmentBody = group({
  userAssignment: group(
    {
      validFrom: Bound.optional(),
      validTo: Bound.optional(),
      comment: Description.max(1_000).nullable().optional(),
      status: optional(Integer),
      user: group({ userId: Integer }, ["userLink"]),
    },
    ["userAssignmentId", "statusDescription", "role"],
  ),
});
type AssignmentBody = z.output<typeof AssignmentBody>["userAssignment"];

export function readAssignment({ request }: Call): AssignmentBody {
  return validate(AssignmentBody, readDocument(request)).userAssignment;
}

export async function readCalendar(directory: Directory, { caller }: Call): Promise<Calendar> {
  return calendarOf((await readSettings(directory, caller)).timeZone);
}

function statusOf(window: Validity, time: number): number {
  if (isValidAt(window, time)) return STATUS.active;
  return window.validTo !== null && window.validTo <= time ? STATUS.ended : STATUS.waiting;
}

/** The first and the last day that the window touches. */
function daysOf(calendar: Calendar, { validFrom, validTo }: Validity): Record<keyof Validity, string | null> {
  return {
    validFrom: validFrom === null ? null : calendar.dayOf(validFrom),
    validTo: validTo === null ? null : calendar.dayOf(validTo - 1),
  };
}

/** By the role's number. */
function commentsOf({ vendor }: User): Record<string, string> {
  return z.record(z.string(), z.string()).safeParse(vendor.rambase?.comments).data ?? {};
}

/** Sets or removes one comment, and drops those on roles that were taken away through another door. */
export function withComment({ user, role }: MembershipState, comment: string | null): VendorData {
  const others = user.assignments.map((each) => String(each.role)).filter((each) => each !== String(role.number));
  const comments = Object.entries(commentsOf(user)).filter(([each]) => others.includes(each));
  if (comment) comments.push([String(role.number), comment]);
  return { rambase: { comments: comments.length > 0 ? Object.fromEntries(comments) : null } };
}

/** A date that is left out, or is the day already shown, keeps the stored instant, which may be finer than a day. */
export function toTerms(
  body: AssignmentBody,
  state: MembershipState,
  calendar: Calendar,
  now: number,
): AssignmentTerms {
  const { held } = state;
  const renews = held && statusOf(held, now) === STATUS.ended && body.validTo === undefined;
  const kept = renews ? undefined : held;
  const shown = kept && daysOf(calendar, kept);
  const bound = (field: keyof Validity, place: Calendar["startOf"]): number | null | undefined => {
    const sent = body[field];
    if (sent === undefined || sent === shown?.[field]) return undefined;
    return sent === null ? null : place(sent, `userAssignment.${field}`);
  };
  const window = applyFields<Validity>(kept ?? { validFrom: calendar.startOfDayAt(now), validTo: null }, {
    validFrom: bound("validFrom", calendar.startOf),
    validTo: bound("validTo", calendar.endOf),
  });
  const status = statusOf(window, now);
  if ((body.status ?? status) !== status) {
    throw invalid("userAssignment.status", "fixed", `follows from the dates, which give ${status}`);
  }
  const stored = commentsOf(state.user)[state.role.number] ?? "";
  const keepsComment = kept && (body.comment === undefined || (body.comment ?? "") === stored);
  const vendor = keepsComment ? undefined : withComment(state, body.comment ?? null);
  return { validFrom: window.validFrom, validTo: window.validTo, vendor };
}

export function holdingOf({ user, roles }: UserRow, role: number): UserAssignment {
  const held = roles.find((each) => each.role.number === role);
  if (!held) throw new DirectoryError("not-found", "There is no such assignment.");
  return { ...held, user };
}

export function presentAssignment(call: Call, calendar: Calendar, holding: UserAssignment): Fields {
  const { user, role } = holding;
  return {
    userAssignmentId: user.number,
    ...described(call, "status", statusOf(holding, call.request.time), ASSIGNMENT_STATUSES),
    ...daysOf(calendar, holding),
    comment: commentsOf(user)[role.number] ?? "",
    user: { userId: user.number, userLink: call.link(`users/${user.number}`) },
    role: { roleId: role.number, name: role.name, roleLink: call.link(`roles/${role.number}`) },
  };
}

export function assignmentList(call: Call, calendar: Calendar, path: string): ListShape<UserAssignment> {
  return {
    path,
    name: "userAssignments",
    itemName: "userAssignment",
    present: (holding) => presentAssignment(call, calendar, holding),
    columns: {
      UserAssignmentId: number("userAssignmentId"),
      UserId: number("user.userId"),
      RoleId: number("role.roleId"),
      Status: number("status"),
      ValidFrom: day("validFrom"),
      ValidTo: day("validTo"),
      Comment: text("comment"),
    },
  };
}
