import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { SignJWT } from "jose";
import Provider from "oidc-provider";

export const API = "https://rolegate.example";
export const CLIENT = "console";
const SECRET = "a secret of the test client";
const CALLBACK = "http://127.0.0.1/callback";

export function newKey(type = "rsa", options = { modulusLength: 2048 }) {
  return { ...generateKeyPairSync(type, options).privateKey.export({ format: "jwk" }), kid: randomUUID() };
}
export const publicHalf = ({ d, p, q, dp, dq, qi, ...key }) => key;
const FIRST_KEY = newKey();

function providerOf(issuer, keys) {
  const resourceServer = { scope: "api", audience: API, accessTokenFormat: "jwt" };
  const lifetimes = ["AccessToken", "IdToken", "Grant", "Session", "Interaction"].map((name) => [name, 3_600]);
  return new Provider(issuer, {
    jwks: { keys },
    clients: [{ client_id: CLIENT, client_secret: SECRET, redirect_uris: [CALLBACK] }],
    cookies: { keys: [SECRET] },
    pkce: { required: () => false },
    ttl: Object.fromEntries(lifetimes),
    claims: { email: ["email", "email_verified"] },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.com`, email_verified: !sub.startsWith("unverified") }),
    }),
    features: {
      resourceIndicators: {
        defaultResource: () => API,
        useGrantedResource: () => true,
        getResourceServerInfo: () => resourceServer,
      },
    },
  }).callback();
}

/** What a browser and a client do in the authorization code flow, with the package's own sign-in pages. */
async function codeFlow(issuer, login) {
  const cookies = new Map();
  async function visit(url, form = undefined) {
    const response = await fetch(new URL(url, issuer), {
      redirect: "manual",
      headers: { cookie: [...cookies.values()].join("; ") },
      ...(form && { method: "POST", body: new URLSearchParams(form) }),
    });
    for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0]);
    const text = await response.text();
    if (response.status !== 303) throw new Error(`Expected a redirect, got ${response.status}: ${text}`);
    return response.headers.get("location");
  }
  const request = { client_id: CLIENT, response_type: "code", scope: "openid email api", redirect_uri: CALLBACK };
  let location = await visit(`/auth?${new URLSearchParams(request)}`);
  for (const form of [{ prompt: "login", login }, { prompt: "consent" }]) {
    location = await visit(await visit(location, form));
  }
  const code = new URL(location).searchParams.get("code");
  const response = await fetch(`${issuer}/token`, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`${CLIENT}:${encodeURIComponent(SECRET)}`)}` },
    body: new URLSearchParams({ grant_type: "authorization_code", code, redirect_uri: CALLBACK }),
  });
  return response.json();
}

/** Gives a function that starts `oidc-provider` on loopback. Each has a port of its own, and so caches of its own. */
export function useProviders(app) {
  const servers = [];
  const { warn, info } = console;
  // The package warns of its development settings.
  beforeAll(() => Object.assign(console, { warn: () => {}, info: () => {} }));
  afterAll(() => {
    Object.assign(console, { warn, info });
    for (const server of servers) server.close().closeAllConnections();
  });

  return async function startProvider(keys = [FIRST_KEY]) {
    let handle;
    const idp = {
      issuer: "",
      keys,
      /** The paths that were asked for. */
      requests: [],
      /** Handlers by path, in place of the provider's. */
      overrides: {},
      /** It signs with the first. */
      publish(...published) {
        idp.keys = published;
        handle = providerOf(idp.issuer, published);
      },
      signIn: (login) => codeFlow(idp.issuer, login),

      /** For the tokens that this provider would not issue. A claim that is undefined is left out. */
      sign(claims, header = {}, key = idp.keys[0]) {
        const iat = Math.floor(app.now() / 1000);
        return new SignJWT({ iss: idp.issuer, aud: API, iat, exp: iat + 3_600, jti: randomUUID(), ...claims })
          .setProtectedHeader({ alg: "RS256", kid: key.kid, ...header })
          .sign(key);
      },
    };
    const server = createServer((request, response) => {
      idp.requests.push(request.url);
      (idp.overrides[request.url] ?? handle)(request, response);
    });
    servers.push(server);
    await once(server.listen(0, "127.0.0.1"), "listening");
    idp.issuer = `http://127.0.0.1:${server.address().port}`;
    idp.publish(...keys);
    return idp;
  };
}
