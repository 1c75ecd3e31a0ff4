import * as z from "zod";
import { invalid } from "../../../../shared/model/errors.ts";
import type { Role, RoleDraft } from "../../../../shared/model/role.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { type Columns, number } from "../lists/columns.ts";
import { readDocument } from "../wire/body.ts";
import type { Fields } from "../wire/document.ts";
import { group, Integer, optional } from "../wire/fields.ts";
import type { Call } from "../wire/query.ts";
import {
  COMMON_COLUMNS,
  COMMON_FIELDS,
  COMMON_READ_ONLY,
  changedBy,
  presentCommonFields,
  toRoleDraft,
} from "./role.ts";

const DutyBody = group({
  duty: group({ ...COMMON_FIELDS, subModule: group({ subModuleId: Integer }) }, [
    ...COMMON_READ_ONLY,
    "dutyId",
    "dutyLink",
  ]),
});

export function readNewDuty(call: Call): RoleDraft {
  const { subModule, ...fields } = validate(DutyBody, readDocument(call.request)).duty;
  return { ...toRoleDraft(call, fields), vendor: changedBy(call, subModule) };
}

const DutyRef = group({ dutyId: Integer }, [
  ...Object.keys(COMMON_FIELDS),
  ...COMMON_READ_ONLY,
  "subModule",
  "dutyLink",
]);
const RoleDutyBody = group({ duty: optional(DutyRef), roleDuty: optional(group({ duty: DutyRef })) });

/** Later versions of the resource wrap the duty in a `roleDuty`. */
export function readDutyRef({ request }: Call): { dutyId: number; isWrapped: boolean } {
  const { duty, roleDuty } = validate(RoleDutyBody, readDocument(request));
  if (duty && roleDuty) throw invalid("roleDuty", "format", "cannot go with a duty beside it");
  const dutyId = (roleDuty?.duty ?? duty)?.dutyId;
  if (dutyId === undefined) throw invalid("duty.dutyId", "missing", "is required");
  return { dutyId, isWrapped: roleDuty !== undefined };
}

export function presentDuty(call: Call, duty: Role): Fields {
  return {
    dutyId: duty.number,
    ...presentCommonFields(call, duty),
    subModule: { subModuleId: z.number().safeParse(duty.vendor.rambase?.subModuleId).data ?? null },
    dutyLink: call.link(`duties/${duty.number}`),
  };
}

export const DUTY_COLUMNS: Columns = { DutyId: number("dutyId"), ...COMMON_COLUMNS };
