import { parseXml } from "../../functions/formats/xml/read.ts";
import { escapeMarkup } from "../../functions/formats/xml/write.ts";

export const CODES = {
  forbidden: -1040906164,
  noOneTimePasswords: -1040906137,
  missing: -1043332470,
  malformed: -504037375,
  invalid: -504037374,
  duplicate: -504037373,
  unknownUser: -504037372,
  unknownGroup: -504037371,
  unknownOrganization: -504037370,
  unknownJob: -504037369,
  conflict: -504037368,
  tooLarge: -504037367,
  unauthenticated: -504037366,
  rateLimited: -504037365,
};

export const base64 = (content) => Buffer.from(content).toString("base64");

/** `admInfo("User", { benutzer: "ops" })` as XML text. */
export function admInfo(name, ...items) {
  const attributes = (item) => Object.entries(item).map(([key, value]) => `${key}="${escapeMarkup(String(value))}"`);
  const elements = items.map((item) => `<${name} ${attributes(item).join(" ")}/>`);
  return `<AdmInfo><${name}s>${elements.join("")}</${name}s></AdmInfo>`;
}

/** The attributes of each item of an `AdmInfo` document. */
export const itemsOf = (xml) => parseXml(xml).children[0].children.map((item) => Object.fromEntries(item.attributes));

/**
 * The jobs over JSON, for a client of `client.ts`: `enaio(app.admin)`, `enaio(app.admin.in("shop"))`.
 * Every call gives `{ status, returnCode, message, items, item }`, and `succeeded` throws unless the code is 0.
 */
export function enaio(client) {
  async function run(job, parameters = {}) {
    const { status, body, headers } = await client.post(`/enaio/jobs/mng.${job}`, { Flags: 0, ...parameters });
    const { returnCode, message, ...outputs } = body;
    const items = Object.values(outputs).flatMap((output) => itemsOf(Buffer.from(output, "base64").toString()));
    return { status, headers, ...body, items, item: items[0] };
  }
  const info = (name, item) => ({ [`${name}Info`]: base64(admInfo(name, item)), HasEncoding: true });
  const associations = (items) => ({ AdmInfo: base64(admInfo("Association", ...items)) });

  return {
    run,
    createUser: (attributes, more) => run("CreateUser", { ...info("User", attributes), ...more }),
    getUser: (User) => run("GetUserAttributes", { User, OutputUnicode: 1 }),
    setUser: (attributes, more) => run("SetUserAttributes", { ...info("User", attributes), ...more }),
    deleteUser: (sUser) => run("DeleteUser", { sUser, InheritanceFlags: 0 }),
    listUsers: () => run("GetUserList"),
    createGroup: (attributes) => run("CreateGroup", info("Group", attributes)),
    listGroups: () => run("GetGroupList"),
    /** Each is `{ user_id, group_id }` or `{ osuid, osgid }`. */
    add: (...items) => run("AddUserGroupAsc", associations(items)),
    remove: (...items) => run("RemoveUserGroupAsc", associations(items)),

    /** Reads a user and sends everything back with `changes`, as the vendor's clients do. */
    async changeUser(username, changes = {}, more = {}) {
      return this.setUser({ ...succeeded(await this.getUser(username)).item, ...changes }, more);
    },
  };
}

export function succeeded(result) {
  if (result.returnCode !== 0) throw new Error(`Expected success, got ${result.returnCode}: ${result.message}`);
  return result;
}
