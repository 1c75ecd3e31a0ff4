import { Document, isScalar, visit } from "yaml";
import { fixedAcl } from "../../shared/model/built-in-roles.ts";
import { LEVELS } from "../../shared/model/fields.ts";
import { printable, printableLines } from "../io/terminal.ts";
import { namesOf, type Roles } from "./state.ts";

/** The content of a file whose plan is empty. Defaults are left out. */
export function toRolesFile(roles: Roles): { roles: object[] } {
  const specs = [...roles.values()].map(
    ({ number, name, id, description, requiredLevel, allowedIps, juniors, acl }) => ({
      name,
      id,
      ...(description !== null && { description }),
      ...(requiredLevel !== LEVELS.portalUser && { requiredLevel }),
      ...(allowedIps && { allowedIps }),
      ...(juniors.length > 0 && { juniors: namesOf(roles, juniors) }),
      ...(acl.length > 0 && !fixedAcl(number) && { acl }),
    }),
  );
  return { roles: specs };
}

export function toYaml(file: object): string {
  // Quoted so that older parsers, for which `no` is false, read the same.
  const document = new Document(file, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.length <= 6 && list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      const { value } = scalar;
      if (typeof value === "string" && (value === "<<" || printable(value) !== value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  // Control characters stand within double quotes by now, where YAML reads their escapes.
  return printableLines(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true, flowCollectionPadding: false }));
}
