import { PermissionError } from "./authorize.ts";

/** Whether an authorization passes, where a refusal is no error. */
export function permits(demand: () => void): boolean {
  try {
    demand();
    return true;
  } catch (error) {
    if (error instanceof PermissionError) return false;
    throw error;
  }
}
