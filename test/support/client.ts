/** An HTTP client for one credential. Every call gives `{ status, headers, body, text }`. */
export function clientOf(baseUrl, defaultHeaders = {}) {
  async function send(method, path, body, headers = {}) {
    const isRaw = typeof body === "string" || ArrayBuffer.isView(body);
    const response = await fetch(baseUrl + path, {
      method,
      redirect: "manual",
      headers: { ...(body !== undefined && { "content-type": "application/json" }), ...defaultHeaders, ...headers },
      body: isRaw || body === undefined ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = /json\b/.test(response.headers.get("content-type") ?? "");
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      body: isJson && text ? JSON.parse(text) : undefined,
      text,
    };
  }

  return {
    send,
    get: (path, headers) => send("GET", path, undefined, headers),
    post: (path, body, headers) => send("POST", path, body, headers),
    put: (path, body, headers) => send("PUT", path, body, headers),
    patch: (path, body, headers) => send("PATCH", path, body, headers),
    delete: (path, headers) => send("DELETE", path, undefined, headers),
    /** The same credential, under an organization's prefix. */
    in: (organizationId) => clientOf(`${baseUrl}/organizations/${organizationId}`, defaultHeaders),

    /** Fetches a record and puts it back with `changes`. */
    async change(path, changes) {
      return send("PUT", path, { ...ok(await send("GET", path)), ...changes });
    },

    /** The answer to one access check: `{ decision, context }`. */
    async check(subject, action, properties = {}, context = {}) {
      const resource = { type: "thing", id: "1", properties };
      const request = { subject: { type: "user", id: subject }, action: { name: action }, resource, context };
      return ok(await send("POST", "/access/v1/evaluation", request));
    },
  };
}

/** The body of a reply that a test's set-up relies on. */
export function ok(reply) {
  if (reply.status >= 300) throw new Error(`Expected success, got ${reply.status}: ${reply.text}`);
  return reply.body;
}
