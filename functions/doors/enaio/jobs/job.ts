import type { Caller } from "../../../../shared/model/caller.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import type { Parameters } from "./parameters.ts";

export interface JobOutput {
  /** XML, by the name of its output parameter. */
  documents?: Record<string, string>;
  /** What the caller should know although the job succeeded. */
  notes?: string[];
}

export interface Job {
  /** Its parameters besides `Flags` and `OutputUnicode`. */
  takes: string[] | "any";
  writes?: true;
  run(parameters: Parameters, caller: Caller, directory: Directory): Promise<JobOutput>;
}
