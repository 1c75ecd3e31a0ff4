import { PermissionError } from "./authorize.ts";

/** For an authorization whose refusal is no error. */
export function refusalOf(demand: () => void): PermissionError | undefined {
  try {
    demand();
    return undefined;
  } catch (error) {
    if (error instanceof PermissionError) return error;
    throw error;
  }
}

export const permits = (demand: () => void): boolean => !refusalOf(demand);
