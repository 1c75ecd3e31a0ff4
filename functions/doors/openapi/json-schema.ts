import * as z from "zod";
import { NAMES, type Schema } from "../../runtime/pipeline/contract.ts";

type JsonSchema = Record<string, unknown>;

/** Turns zod's schemas into JSON Schema, and collects the named ones that it meets. */
export class SchemaWriter {
  readonly components: Record<string, JsonSchema> = {};

  write(schema: Schema): JsonSchema {
    const name = NAMES.get(schema);
    if (name === undefined) return this.#convert(schema);
    this.components[name] ??= this.#convert(schema);
    return { $ref: `#/components/schemas/${name}` };
  }

  #convert(root: Schema): JsonSchema {
    const { $schema: _, ...converted } = z.toJSONSchema(root, {
      io: "input",
      unrepresentable: "any",
      override: ({ zodSchema, jsonSchema }) => {
        const { def } = zodSchema._zod;
        if (zodSchema !== root && NAMES.has(zodSchema)) {
          for (const key of Object.keys(jsonSchema)) delete jsonSchema[key];
          Object.assign(jsonSchema, this.write(zodSchema));
        } else if (def.type === "pipe" && def.out._zod.def.type !== "transform") {
          // Our pipes tidy a value first, and their second half says what it must be.
          Object.assign(jsonSchema, this.write(def.out));
          // Such a step at the top of a body drops the read-only fields, so those may be sent.
          if (zodSchema === root && def.in._zod.def.type === "transform") delete jsonSchema.additionalProperties;
        }
        // The format says it better.
        if (jsonSchema.format === "date-time") delete jsonSchema.pattern;
      },
    });
    return converted;
  }
}
