import { isPrivateNetwork } from "./address.ts";
import type { FieldProblem } from "./errors.ts";

/**
 * Rebilly's own limits, which are tighter than the directory's. They bind only values that are new: what another door
 * has stored must survive a GET and a PUT.
 */
export function rebillyLimitProblems<Stored extends { allowedIps: string[] | null }>(
  body: unknown,
  stored: Stored | undefined,
  maxLengths: Partial<Record<keyof Stored & string, number>> = {},
): FieldProblem[] {
  const fields: Record<string, unknown> = Object(body);
  const lengths = Object.entries<number | undefined>(maxLengths).flatMap(([field, max = 0]): FieldProblem[] => {
    const value = fields[field];
    const fits =
      typeof value !== "string" ||
      value === stored?.[field as keyof Stored] ||
      (value !== "" && [...value].length <= max);
    return fits ? [] : [{ field, rule: "limit", message: `must have 1 to ${max} characters` }];
  });
  const addresses: unknown[] = Array.isArray(fields.allowedIps) ? fields.allowedIps.slice(0, 1000) : [];
  const subnets = addresses.flatMap((text, index): FieldProblem[] =>
    typeof text === "string" && isPrivateNetwork(text) && !stored?.allowedIps?.includes(text)
      ? [{ field: `allowedIps.${index}`, rule: "format", message: `${text} is in a private subnet` }]
      : [],
  );
  return [...lengths, ...subnets];
}
