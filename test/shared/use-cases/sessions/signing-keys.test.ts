import { createLocalJWKSet, jwtVerify } from "jose";
import { rotateSigningKey } from "../../../../shared/use-cases/operator/rotate-signing-key.ts";
import { signIn } from "../../../../shared/use-cases/sessions/sign-in.ts";
import { ok, useService } from "../../../support/service.ts";

const app = useService();
const HOUR = 3_600_000;
let privateKey;

const rotate = (options) =>
  rotateSigningKey(
    app.directory(),
    async (key) => {
      privateKey = key;
    },
    options,
  );
const publishedKeys = async () => ok(await app.anonymous.get("/.well-known/jwks.json"));
const statusOf = async (token) => (await app.as(token).get("/profile")).status;

async function newToken() {
  const login = { name: "admin", password: app.credentials.password, expiresAt: app.now() + 23 * HOUR };
  return (await signIn(app.directory(), { read: async () => privateKey }, { door: "test" }, login)).token;
}

test("anybody can verify a token against the published keys, which have no private part", async () => {
  const { session } = await app.signIn("admin", app.credentials.password);
  const keySet = await publishedKeys();
  const { payload, protectedHeader } = await jwtVerify(session.token, createLocalJWKSet(keySet));
  expect([protectedHeader.alg, payload.sub, payload.org]).toEqual(["ES256", session.userId, "root"]);
  expect(keySet.keys.map((key) => Object.keys(key).sort())).toEqual([["alg", "crv", "kid", "kty", "use", "x", "y"]]);
});

test("a rotation signs nobody out, and the old key is withdrawn once its tokens have expired", async () => {
  await rotate();
  const old = await newToken();
  const kid = await rotate();
  expect([await statusOf(old), await statusOf(await newToken())]).toEqual([200, 200]);
  expect(JSON.stringify(await app.items())).not.toContain(privateKey.d);

  app.time = Date.now() + 22 * HOUR;
  expect(await statusOf(old)).toBe(200);
  app.time = Date.now() + 26 * HOUR;
  expect((await publishedKeys()).keys.map((key) => key.kid)).toEqual([kid]);
});

test("a rotation that revokes the old keys ends their tokens at once", async () => {
  await rotate();
  const old = await newToken();
  await rotate({ revokeOld: true });
  expect([await statusOf(old), await statusOf(await newToken())]).toEqual([401, 200]);
});

test("a rotation that cannot save its key leaves the current one in use for good", async () => {
  await rotate();
  await expect(rotateSigningKey(app.directory(), () => Promise.reject(new Error("no vault")))).rejects.toThrow(
    "no vault",
  );
  app.time = Date.now() + 100 * HOUR;
  expect(await statusOf(await newToken())).toBe(200);
});
