import {
  DirectoryError,
  type FieldProblem,
  InvalidError,
  PartlyStoredError,
  renameFields,
  withNote,
} from "../../../shared/model/errors.ts";
import type { Door } from "../../runtime/pipeline/endpoint.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { FAULT_MESSAGE, toProblem } from "../../runtime/pipeline/problem.ts";
import { USER_NAMES } from "./shapes/user.ts";
import { errorReply, MEDIA_TYPE, ScimError, type ScimType } from "./wire/messages.ts";

/** The fields that this door names otherwise than the directory does. */
const FIELD_NAMES = { ...USER_NAMES, name: "displayName", holders: "members", offset: "startIndex", sort: "sortBy" };

function scimTypeOf({ field, rule }: FieldProblem): ScimType {
  if (field === "cursor") return "invalidCursor";
  if (rule === "duplicate") return "uniqueness";
  if (rule === "fixed") return "mutability";
  return rule === "limit" && ["filter", "sort", "offset"].includes(field) ? "tooMany" : "invalidValue";
}

function describe(error: unknown, status: number): [status: number, detail: string, scimType?: ScimType] {
  if (!(error instanceof DirectoryError)) return [500, FAULT_MESSAGE];
  if (error instanceof ScimError) return [400, error.message, error.scimType];
  if (error.code === "malformed") return [400, error.message, "invalidSyntax"];
  if (error.code !== "invalid") return [status, error.message];

  const problems = error instanceof InvalidError ? error.problems : [];
  if (!problems[0]) return [400, error.message, "invalidValue"];
  const scimType = scimTypeOf(problems[0]);
  return [scimType === "uniqueness" ? 409 : 400, renameFields(problems, FIELD_NAMES).message, scimType];
}

const SCIM: Door = {
  name: "scim",
  refuse(error, request) {
    const { refusal, note } = error instanceof PartlyStoredError ? error : { refusal: error, note: undefined };
    const { statusCode, headers } = toProblem(refusal, request);
    const [status, detail, scimType] = describe(refusal, statusCode);
    const reply = errorReply(status, note ? withNote(detail, note) : detail, scimType);
    return { ...reply, headers: { ...headers, ...MEDIA_TYPE } };
  },
};

export const operation = operationsOf(SCIM);
