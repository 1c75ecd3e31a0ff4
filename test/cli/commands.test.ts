import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { parse } from "yaml";
import { allow, deny, ok, PASSWORD, useService } from "../support/service.ts";
import { cliOf, relayTo, withServer } from "./run.ts";

const app = useService();
const cli = cliOf(app);
const read = (name) => readFileSync(join(app.folder, name), "utf8");
const through = (before, args, options = {}) =>
  withServer(relayTo(app, before), (url) => cli([...args.split(" "), "--url", url], options));

describe("the manual", () => {
  const block = (page, kind) => new RegExp(`\`\`\`${kind}\n([^]*?)\`\`\``).exec(readFileSync(page, "utf8"))[1];

  test.each(["docs/guides/roles-as-code.md", "docs/reference/cli.md"])(
    "the commands of %s do what it says",
    async (page) => {
      cpSync("examples", join(app.folder, "examples"), { recursive: true });
      for (const line of block(page, "sh").trim().split("\n")) {
        const [, command, code = 0, output = ""] = /^rolegate (.*?)(?: +# (?:exit (\d): )?(.*))?$/.exec(line);
        const args = command.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
        const result = await cli(args);
        expect({ line, ...result }).toMatchObject({
          line,
          code: Number(code),
          stdout: expect.stringContaining(output),
        });
      }
      if (page === "docs/reference/cli.md") return;
      cli.write("roles.yaml", read("roles.yaml").replace('"007"', "south"));
      expect((await cli("plan roles.yaml")).stdout).toBe(block(page, "text"));
    },
  );
});

describe("check", () => {
  beforeAll(() =>
    app.user({
      username: "till",
      allowedIps: ["203.0.113.0/24"],
      acl: [allow("Pay", { to: ["a=b"], "resource.id": ["7"] })],
    }),
  );

  test.each([
    ["check till Pay to=a=b resource.id=7 --ip 203.0.113.9", 0, /^allowed/],
    ["check till Pay to=a=b TO=c resource.id=7 --ip 203.0.113.9", 1, /^denied \(denied-by-default/],
    ["check till Pay to=a=b resource.id=7", 1, /address-not-allowed/],
    ["check nobody Pay", 1, /unknown-subject/],
    ["check till Pay --ip nonsense", 2, /^$/],
    ["check till Pay to", 2, /^$/],
    ["check till", 2, /^$/],
    ["check till Pay --organization nowhere", 2, /^$/],
    ["check --help Pay", 2, /Usage/],
    ["check --help", 0, /Examples:/],
  ])("%s exits with %i", async (args, code, output) => {
    expect(await cli(args)).toMatchObject({ code, stdout: expect.stringMatching(output) });
  });

  test.each([
    [200, "<html>"],
    [200, '{"decision":"false","context":{"reason":"x"}}'],
    [500, '{"decision":true}'],
    [307, ""],
  ])("the answer %i %s is an error", async (status, body) => {
    const answer = (_, response) =>
      response.writeHead(status, { location: `${app.url}/access/v1/evaluation` }).end(body);
    expect(await withServer(answer, (url) => cli(`check admin Pay --url ${url}`))).toMatchObject({
      code: 2,
      stdout: "",
    });
  });

  test("a real process gives the decision as its exit code, and loads nothing of AWS", async () => {
    const hook = `export function resolve(name, context, next) { if (/aws/.test(name)) throw new Error(name); return next(name, context); }`;
    cli.write("hook.mjs", hook);
    cli.write("no-aws.mjs", `(await import("node:module")).register("./hook.mjs", import.meta.url);`);
    const exit = async (...args) => {
      const node = ["--import", "tsx", "--import", join(app.folder, "no-aws.mjs"), "cli/main.ts"];
      const child = spawn(process.execPath, [...node, ...args, "--data", app.folder], {
        env: { PATH: process.env.PATH },
      });
      const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
      return [code, stdout.split(" ")[0]];
    };
    const results = await Promise.all([exit("check", "admin", "Pay"), exit("check", "till", "Pay"), exit("check")]);
    expect(results).toEqual([
      [0, "allowed"],
      [1, "denied"],
      [2, ""],
    ]);
  });
});

describe("credentials", () => {
  test.each([
    ["--url URL", {}, 0],
    ["--data .", { ROLEGATE_URL: "URL" }, 0],
    ["--url URL --data .", {}, 1],
  ])("with %s and %j, the file's key reaches another URL %i times", async (flags, env, times) => {
    cpSync(join(app.folder, "credentials.json"), join(app.folder, ".rolegate/credentials.json"));
    const keys = [];
    const { code } = await withServer(
      relayTo(app, (request) => void keys.push(request.headers.authorization)),
      (url) =>
        cli(`check admin Pay ${flags.replace("URL", url)}`, { env: env.ROLEGATE_URL ? { ROLEGATE_URL: url } : {} }),
    );
    expect([keys.length, code]).toEqual([times, times ? 0 : 2]);
  });

  test("no error repeats a secret", async () => {
    cli.write("broken.json", '{"apiKey": hunter2');
    for (const result of [
      await cli("users list --credentials broken.json", { env: {} }),
      await cli("users list", { env: { ROLEGATE_URL: app.url, ROLEGATE_API_KEY: "hunter2\nx" } }),
      await cli("users create x --password=hunter2"),
    ]) {
      expect(result).toMatchObject({ code: 2, stderr: expect.not.stringContaining("hunter2") });
    }
  });

  test("a password comes from standard input", async () => {
    await cli("users create piped --password-stdin", { stdin: `${PASSWORD}\r\n` });
    expect((await app.signIn("piped")).session.token).toEqual(expect.any(String));
  });
});

describe("records", () => {
  test("an edit keeps what it does not name, and names with filter syntax are found", async () => {
    const [first, second] = [await app.role({ name: "a,b;c" }), await app.role({ name: "!x\\" })];
    const window = { validFrom: null, validTo: "2099-01-01T00:00:00Z" };
    await app.user({ username: "@Jörg", lastName: "Weiß", roleIds: [first.id], roleWindows: { [first.id]: window } });
    await cli("users assign @jörg A,B;C !x\\");
    expect((await cli("users update @jörg --first-name J --json")).json()).toMatchObject({
      firstName: "J",
      lastName: "Weiß",
      roleIds: [first.id, second.id],
      roleWindows: { [first.id]: window },
    });
    expect((await cli("users unassign @jörg a,b;c --json")).json().roleIds).toEqual([second.id]);
    expect((await cli("users delete @jörg")).code).toBe(0);
    expect(await cli("users get @jörg")).toMatchObject({ code: 2, stderr: expect.stringContaining("users list") });
  });

  test("a key keeps its ACL through an update", async () => {
    const { id } = (await cli("keys create narrow --acl [] --json")).json();
    expect((await cli(`keys update ${id} --description other --json`)).json()).toMatchObject({
      description: "other",
      acl: [],
    });
    await cli(`keys delete ${id}`);
    expect((await app.admin.get(`/api-keys/${id}`)).status).toBe(404);
  });

  test("an edit does not overwrite one made meanwhile", async () => {
    const { id } = await app.role();
    const meddle = async ({ method }) =>
      void (method === "PATCH" && (await app.admin.change(`/roles/${id}`, { description: "theirs" })));
    expect((await through(meddle, `roles update ${id} --description mine`)).code).toBe(2);
    expect(ok(await app.admin.get(`/roles/${id}`)).description).toBe("theirs");
  });

  test.each([
    ["update ID --status inactive", Infinity, { status: "inactive" }],
    ["unassign ID account-viewer", 2, { roleIds: [] }],
    ["delete ID", Infinity, { status: 404 }],
  ])("a user who keeps editing their preferences does not stop `users %s`", async (args, edits, result) => {
    const { user, client } = await app.member({ roleIds: ["account-viewer"] });
    let count = 0;
    const meddle = async ({ method }) =>
      void (method !== "GET" && count++ < edits && ok(await client.put("/profile", { preferences: { count } })));
    expect((await through(meddle, `users ${args.replace("ID", user.id)}`)).code).toBe(0);
    expect((await app.admin.get(`/users/${user.id}`)).body).toMatchObject(result);
  });

  test("an object in --file replaces the stored one", async () => {
    const { id } = await app.user({ preferences: { a: { b: 1, c: 2 }, d: 3 } });
    const stdin = JSON.stringify({ preferences: { a: { b: 4 }, e: 5 } });
    expect((await cli(`users update ${id} --file - --json`, { stdin })).json().preferences).toEqual({
      a: { b: 4 },
      e: 5,
    });
  });

  test.each(["users", "roles"])("%s have an externalId", async (kind) => {
    await cli(`${kind} create linked --external-id 00u7`);
    expect((await cli(`${kind} get linked`)).stdout).toMatch(/^externalId +00u7$/m);
    expect((await cli(`${kind} list --filter externalId:00u7 --json`)).json()).toHaveLength(1);
    expect((await cli([kind, "update", "linked", "--external-id", "", "--json"])).json().externalId).toBeNull();
  });

  test("a help desk resets a password, by id if it may not look users up", async () => {
    const { id, username } = await app.user({ roleIds: [(await app.role({ acl: [allow("Order")] })).id] });
    const desk = async (...permissions) => {
      const { key } = await app.member({ permissions: ["rolegate:ResetCredentials", ...permissions] });
      return { ROLEGATE_URL: app.url, ROLEGATE_API_KEY: key.secretKey };
    };
    const { stdout } = await cli(`users reset-password ${username}`, { env: await desk("GetUserCollection") });
    expect((await app.signIn(username, stdout.trim())).session.mustChangePassword).toBe(true);
    const chosen = await cli(`users reset-password ${id} --password-stdin --json`, {
      env: await desk(),
      stdin: PASSWORD,
    });
    expect(chosen.json()).toEqual({ id });
    await app.signIn(username);
  });

  test("lists follow cursors, ask for less after a 413, and wait out a 429", async () => {
    const refusals = [429];
    const small = ({ url }) => refusals.pop() ?? (Number(/limit=(\d+)/.exec(url)[1]) > 4 ? 413 : undefined);
    const ids = (roles) => roles.map(({ id }) => id).sort();
    expect(ids((await through(small, "roles list --json")).json())).toEqual(ids(ok(await app.admin.get("/roles"))));
  });

  test("no control character reaches the terminal", async () => {
    const description = "a\u009b2J\rb\u202e\nc";
    const { id } = await app.role({ description });
    for (const args of [
      "roles list",
      `roles get ${id}`,
      "roles list --json",
      "export",
      "export --format yaml",
      "roles get \u001b[2J",
      "\u001b[2J",
    ]) {
      const { stdout, stderr } = await cli(args, { isTTY: true });
      expect(stdout + stderr).toMatch(/^[^\p{Cc}\u202e]+(\n[^\p{Cc}\u202e]*)+$/u);
    }
    expect((await cli(`roles get ${id} --json`)).json().description).toBe(description);
  });

  test("an import shows its progress and its bad rows", async () => {
    cli.write("in.csv", "username,level\ngood,200\nbad,7\n");
    const { code, stdout, stderr } = await cli("import in.csv", { isTTY: true });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/#{30}\] 2\/2\n$/)]);
    expect(stdout).toMatch(/^1 created.*1 failed[\s\S]*\n3 +level +\S/);
    expect((await cli("import -", { stdin: "username,colour\nx,red\n" })).code).toBe(2);
    expect((await cli("export --format csv")).stdout).toContain("good");
  });
});

describe("plan and apply", () => {
  let organization;
  let admin;
  const inOrg = (args) => cli(`${args} --organization ${organization}`);
  const file = (roles, expectations = []) => cli.write("r.yaml", JSON.stringify({ roles, expectations }));
  const apply = async (roles, flags = "") => {
    file(roles);
    expect(await inOrg(`apply r.yaml${flags}`)).toMatchObject({ code: 0, stderr: "" });
  };
  const fresh = async () => {
    organization = (await app.organization()).id;
    admin = app.admin.in(organization);
  };
  const clerk = (...permissions) => ({ name: "clerk", id: "clerk", acl: [allow(permissions)] });

  test("a new role and a changed entry are two changes; plan writes nothing, and is empty after apply", async () => {
    await fresh();
    await apply([clerk("Read")]);
    await app.user({ username: "ann", roleIds: ["clerk"] }, admin);
    await app.user({ username: "has", roleIds: ["clerk"], permissions: ["Wr*"] }, admin);
    await app.user({ username: "barred", roleIds: ["clerk"], acl: [deny("Write")] }, admin);
    file([clerk("Read", "Write"), { name: "new" }]);
    const plan = await app.storingNothing(() => inOrg("plan r.yaml --json --out p.json"));
    expect(plan.code).toBe(3);
    expect(plan.json()).toMatchObject({
      changes: [
        { action: "update", role: "clerk" },
        { action: "create", role: "new" },
      ],
      access: [{ direction: "gains", access: "Write", certain: true, users: ["ann"] }],
    });
    expect((await cli("apply p.json")).stderr).toContain(`--organization ${organization}`);
    expect((await inOrg("apply p.json")).code).toBe(0);
    expect(await inOrg("plan r.yaml")).toMatchObject({ code: 0, stdout: expect.stringMatching(/^No changes/) });
    expect((await admin.check("ann", "Write")).decision).toBe(true);
  });

  test("a saved plan is refused once a role or a holder has changed, or the plan itself", async () => {
    await fresh();
    await apply([clerk("Read")]);
    file([clerk("Write")]);
    for (const [move, code, message] of [
      [() => app.role({}, admin), 5, "The directory has moved: its roles"],
      [() => app.user({ roleIds: ["clerk"] }, admin), 5, "The directory has moved: the users"],
      [() => cli.write("p.json", read("p.json").replace('"Write"', '"Other"')), 2, "p.json is not as"],
    ]) {
      await inOrg("plan r.yaml --out p.json");
      await move();
      expect(await inOrg("apply p.json")).toMatchObject({ code, stderr: expect.stringContaining(message) });
    }
    expect(ok(await admin.get("/roles/clerk")).acl).toEqual([allow("Read")]);
    await inOrg("plan r.yaml --out p.json");
    await app.user({}, admin);
    expect((await inOrg("apply p.json")).code).toBe(0);
  });

  test("a hierarchy is turned over, and only --prune deletes, sparing built-in roles", async () => {
    await fresh();
    await apply([
      { name: "a", juniors: ["b"] },
      { name: "b", juniors: ["c"] },
      { name: "c" },
      { name: "old", juniors: ["c"] },
    ]);
    const turned = [
      { name: "c", requiredLevel: 400, juniors: ["b"] },
      { name: "b", requiredLevel: 200, juniors: ["a"] },
      { name: "a" },
    ];
    await apply(turned, " --prune");
    expect((await inOrg("plan r.yaml --prune")).code).toBe(0);
    await apply([]);
    await inOrg("plan r.yaml --prune --out p.json");
    expect((await inOrg("apply p.json")).code).toBe(2);
    expect(ok(await admin.get("/roles"))).toHaveLength(12);
    await inOrg("apply p.json --prune");
    expect(ok(await admin.get("/roles"))).toHaveLength(9);
  });

  test("when it stops midway, it says what was done", async () => {
    await fresh();
    await apply([clerk("Read"), { name: "two", id: "two" }]);
    file([clerk("Write"), { name: "renamed", id: "two" }, { name: "three" }]);
    const args = `apply r.yaml --json --organization ${organization}`;
    const meddle = async ({ method, url }) =>
      void (
        method === "PATCH" &&
        url.endsWith("/two") &&
        (await admin.change("/roles/two", { description: "theirs" }))
      );
    const raced = await through(meddle, args);
    expect([raced.code, raced.json()]).toMatchObject([
      5,
      { done: [{ role: "clerk" }], unknown: [], notDone: [{ role: "renamed" }, { role: "three" }] },
    ]);
    const broken = await through(({ method }) => method === "POST" && 502, args);
    expect([broken.code, broken.json()]).toMatchObject([
      2,
      { done: [{ role: "renamed" }], unknown: [{ role: "three" }], notDone: [] },
    ]);
  });

  test("expectations are judged on the planned state, and stop apply", async () => {
    await fresh();
    await apply([clerk("Read")]);
    await app.user({ username: "ann", roleIds: ["clerk"], acl: [deny("Sell")] }, admin);
    const cases = [
      [{ role: "clerk", mayNot: "Read" }, true],
      [{ role: "clerk", mayNot: "Refund" }, false],
      [{ role: "clerk", mayNot: "Ref*" }, false],
      [{ role: "clerk", mayNot: "Refund", with: { shop: "south" } }, true],
      [{ role: "clerk", mayNot: "Refund", with: { shop: [] } }, true],
      [{ role: "clerk", mayNot: "Refund", ip: "198.51.100.1" }, true],
      [{ role: "clerk", may: "Refund", with: { shop: "north" }, ip: "203.0.113.9" }, true],
      [{ role: "clerk", may: "Sell" }, false],
      [{ user: "ANN", mayNot: "Sell" }, true],
    ];
    const roles = [
      { name: "clerk", allowedIps: ["203.0.113.0/24"], acl: [allow("Sell"), allow("Refund", { shop: ["n*"] })] },
    ];
    file(
      roles,
      cases.map(([expectation]) => expectation),
    );
    const plan = await inOrg("plan r.yaml --json");
    expect([plan.code, plan.json().expectations.map(({ holds }) => holds)]).toEqual([
      4,
      cases.map(([, holds]) => holds),
    ]);
    expect((await app.storingNothing(() => inOrg("apply r.yaml"))).code).toBe(4);
    file(roles, [{ user: "anne", mayNot: "Sell" }]);
    expect((await inOrg("plan r.yaml")).code).toBe(2);
    file([{ name: "clerk", requiredLevel: 400 }]);
    expect((await inOrg("plan r.yaml")).stderr).toContain("level 200 of its holder ann");
  });

  test("an export has an empty plan, whatever its text and encoding", async () => {
    await fresh();
    const values = ["007", "no", "null", "~", "", "*", "a: b", "#x", " y", "${subject.id}", "1e3", "é\u202e"];
    const scope = { description: ["null"], "<<": ["x"], scope: values, 1: ["1"] };
    await app.role(
      {
        name: "null",
        description: "null",
        acl: [allow("*", scope, { effect: "allow", ignoreCase: true, required: [] })],
      },
      admin,
    );
    for (const description of ["", " a\r\n\n\tb \u0085\n"]) await app.role({ description, allowedIps: [] }, admin);
    const { stdout } = await inOrg("export --format yaml");
    expect(parse(stdout, { version: "1.1" }).roles[9].acl[0].scope).toEqual(scope);
    const utf16 = (content) => Buffer.from(content, "utf16le");
    for (const bytes of [
      stdout,
      `\ufeff${stdout.replaceAll("\n", "\r\n")}`,
      utf16(`\ufeff${stdout}`),
      utf16(stdout).swap16(),
    ]) {
      cli.write("r.yaml", bytes);
      expect(await inOrg("plan r.yaml --prune")).toMatchObject({ code: 0, stderr: "" });
    }
  });

  test("scope values stay as they were written", async () => {
    cli.write(
      "r.yaml",
      "roles:\n- name: 1.10\n  juniors:\n  acl:\n  - &e {permissions: Go, scope: {a: [007, no, 1], b: null}}\n  - {<<: *e, effect: Deny}",
    );
    const scope = { a: ["007", "no", "1"], b: ["null"] };
    expect((await cli("plan r.yaml --json")).json().changes).toMatchObject([
      { role: "1.10", after: { acl: [allow("Go", scope), deny("Go", scope)] } },
    ]);
  });

  test.each([
    ["", "1: roles: is required"],
    [
      "roles:\n- name: a\n  acl:\n  - permissions: [X]\n    efect: deny",
      "5: roles.0.acl.0.efect: is not a known field",
    ],
    ["roles:\n- name: a\n  acl:\n  - permissions: [X]\n    scope:", "5: roles.0.acl.0.scope: must be an object"],
    ["roles:\n- name: a\n  acl:\n  - permissions: X\n    scope:\n      d: *.uk", "6: *.uk is read as an alias"],
    ["roles:\n- name: a\n  name: b", "3: Map keys must be unique"],
    ["roles:\n- name: a\n- name: A", "3: roles.1.name: is the same role"],
    ["roles: []\n---\nroles: []", "2: a second document"],
    ["roles:\n- name: a\n  juniors: [z]", '3: roles.0.juniors.0: there is no role "z"'],
    ["roles:\n- {name: a, juniors: b}\n- {name: b, juniors: a}", "2: roles.0.juniors: would form a loop: a > b > a"],
    [
      "roles:\n- {name: a, juniors: b}\n- {name: b, requiredLevel: 400}",
      '2: roles.0.requiredLevel: "b" needs level 400',
    ],
    ["roles:\n- name: a\n  allowedIps: 10.0.0.0/8", "3: roles.0.allowedIps.0: 10.0.0.0/8 is in a private subnet"],
    ["roles:\n- name: Account Viewer\n  acl: []", "3: roles.0.acl: cannot be changed"],
    [Buffer.from("roles:\n- name: Weiß", "latin1"), "2: the text is neither"],
  ])("a wrong file is refused with its line: %#", async (content, message) => {
    cli.write("r.yaml", content);
    expect(await cli("apply r.yaml")).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(`r.yaml:${message}`),
    });
  });
});
