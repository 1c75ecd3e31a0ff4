import { createHash } from "node:crypto";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import { preconditionOf } from "../../runtime/pipeline/request.ts";
import { CONTENT_TYPES, isFileName, readConsoleFile } from "./files.ts";

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // The browser then refuses to take any text for markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join("; ");

export const handler = endpoint(
  { name: "console", refuse: toProblem },
  async ({ request, runtime }): Promise<Reply> => {
    const { file } = request.pathParameters;
    // The page's links are relative, so that they work below a base path. They hold at one address only.
    if (request.path.endsWith("/") || file === "index.html")
      return { statusCode: 308, headers: { location: `${request.baseUrl}/console` } };
    const name = file ?? "index.html";
    if (!isFileName(name)) throw new DirectoryError("not-found", "The console has no such file.");

    const body = await readConsoleFile(runtime, name);
    const revision = createHash("sha256").update(body).digest("base64url");
    const headers = {
      "content-type": CONTENT_TYPES[name],
      "content-security-policy": POLICY,
      "cross-origin-opener-policy": "same-origin",
      "referrer-policy": "no-referrer",
      "cache-control": "no-cache",
      etag: `"${revision}"`,
    };
    const { noneOf } = preconditionOf(request);
    return noneOf === "any" || noneOf?.includes(revision)
      ? { statusCode: 304, headers }
      : { statusCode: 200, headers, body };
  },
);
