import type { VNode } from "preact";
import type { Role } from "../../api-types/index.ts";
import { AclEditor, toAcl, toDrafts } from "../ui/acl.tsx";
import { Form, useDraft } from "../ui/form.tsx";
import { Choice, OptionalText, Text } from "../ui/inputs.tsx";
import { Card } from "../ui/page.tsx";
import type { Editing } from "../ui/record-page.tsx";
import { RolePicker } from "../ui/role-picker.tsx";
import { Tags } from "../ui/tags.tsx";
import { LEVELS } from "../ui/values.tsx";

export const BLANK_ROLE = {
  id: "",
  name: "",
  externalId: null,
  description: null,
  acl: [],
  allowedIps: null,
  juniorIds: [],
  seniorIds: [],
  usersCount: 0,
  requiredLevel: 100,
  number: 0,
} satisfies Partial<Role>;

export function RoleForm({ record, save, reload }: Editing<Pick<Role, keyof typeof BLANK_ROLE>>): VNode {
  const [draft, bind] = useDraft(() => ({ ...record, acl: toDrafts(record.acl) }));
  return (
    <Form
      class="editor"
      submit={record.id ? "Save" : "Create role"}
      onSubmit={() => save({ ...draft, acl: toAcl(draft.acl) })}
      onReload={reload}
    >
      <Card title="About">
        <div class="grid two">
          <Text label="Name" required {...bind("name")} />
          <OptionalText label="Description" {...bind("description")} />
          <Choice
            label="Required level"
            hint="Its allows count only for holders who reach it."
            options={LEVELS}
            {...bind("requiredLevel")}
          />
          <Tags
            label="Allowed addresses"
            placeholder="Any address"
            hint="Its allows count only from these."
            {...bind("allowedIps")}
          />
          <OptionalText label="External id" hint="What an identity provider calls it." {...bind("externalId")} />
        </div>
      </Card>
      <Card
        title="Entries"
        lead="An entry matches when one permission and all conditions do. * stands for any text, and a deny always wins."
      >
        <AclEditor {...bind("acl")} />
      </Card>
      <Card title="Juniors" lead="Whoever holds this role holds these too.">
        <RolePicker label="Add a junior" ownId={record.id} {...bind("juniorIds")} />
      </Card>
    </Form>
  );
}
