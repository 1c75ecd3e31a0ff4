import type { VNode } from "preact";
import type { User } from "../../api-types/index.ts";
import { AclEditor, toAcl, toDrafts } from "../ui/acl.tsx";
import { Form, useDraft } from "../ui/form.tsx";
import { Choice, Moment, OptionalText, Text } from "../ui/inputs.tsx";
import { Card } from "../ui/page.tsx";
import type { Editing } from "../ui/record-page.tsx";
import { RolePicker } from "../ui/role-picker.tsx";
import { Tags } from "../ui/tags.tsx";
import { LEVELS } from "../ui/values.tsx";

const ALWAYS = { validFrom: null, validTo: null };
const STATUSES = { active: "Active", inactive: "Inactive", "pending-confirmation": "Pending confirmation" };

export const BLANK_USER = {
  ...ALWAYS,
  id: "",
  username: "",
  externalId: null,
  email: null,
  firstName: null,
  lastName: null,
  displayName: null,
  title: null,
  status: "active",
  level: 200,
  defaultPolicy: "deny",
  allowedIps: null,
  roleIds: [],
  roleWindows: {},
  permissions: [],
  acl: [],
} satisfies Partial<User>;

export function UserForm({ record, save, reload }: Editing<Pick<User, keyof typeof BLANK_USER>>): VNode {
  const [draft, bind] = useDraft(() => ({
    ...record,
    acl: toDrafts(record.acl),
    password: "",
    roleWindows: new Map(Object.entries(record.roleWindows)),
  }));
  const submit = (): Promise<void> =>
    save({
      ...draft,
      acl: toAcl(draft.acl),
      password: draft.password || undefined,
      roleWindows: Object.fromEntries([...draft.roleWindows].filter(([id]) => draft.roleIds.includes(id))),
    });
  const windowOf = (id: string): VNode[] => {
    const validity = draft.roleWindows.get(id) ?? ALWAYS;
    return (["validFrom", "validTo"] as const).map((end) => (
      <Moment
        key={end}
        label={end === "validFrom" ? "From" : "Until"}
        name={`roleWindows.${id}.${end}`}
        value={validity[end]}
        onChange={(time) =>
          bind("roleWindows").onChange(new Map(draft.roleWindows).set(id, { ...validity, [end]: time }))
        }
      />
    ));
  };
  return (
    <Form class="editor" submit={record.id ? "Save" : "Create user"} onSubmit={submit} onReload={reload}>
      <Card title="Profile">
        <div class="grid">
          <Text label="Username" required {...bind("username")} />
          <OptionalText label="First name" {...bind("firstName")} />
          <OptionalText label="Last name" {...bind("lastName")} />
          <OptionalText label="E-mail" {...bind("email")} />
          <OptionalText label="Display name" {...bind("displayName")} />
          <OptionalText label="Job title" {...bind("title")} />
          <OptionalText label="External id" hint="What an identity provider calls them." {...bind("externalId")} />
        </div>
      </Card>
      <Card title="Roles" lead="A role without dates is held for good. Times are in your own time zone.">
        <RolePicker label="Add a role" beside={windowOf} {...bind("roleIds")} />
      </Card>
      <Card title="Account">
        <div class="grid">
          <Choice label="Status" options={STATUSES} {...bind("status")} />
          <Choice label="Level" options={LEVELS} {...bind("level")} />
          {!record.id && (
            <Text
              label="Password"
              secret
              autocomplete="new-password"
              hint="Without one, only keys work."
              {...bind("password")}
            />
          )}
          <Moment label="Valid from" {...bind("validFrom")} />
          <Moment label="Valid until" {...bind("validTo")} />
          <Tags label="Allowed addresses" placeholder="Any address" {...bind("allowedIps")} />
        </div>
      </Card>
      <Card title="Own entries" lead="These count beside the entries of their roles. A deny always wins.">
        <div class="grid">
          <Choice label="When no entry matches" options={{ deny: "Deny", allow: "Allow" }} {...bind("defaultPolicy")} />
          <Tags label="Allowed without conditions" placeholder="No permissions" {...bind("permissions")} />
        </div>
        <AclEditor {...bind("acl")} />
      </Card>
    </Form>
  );
}
