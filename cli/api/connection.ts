import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../io/errors.ts";
import { readJson } from "../io/files.ts";
import type { Io } from "../io/terminal.ts";

export interface ConnectionOptions {
  url?: string;
  data?: string;
  credentials?: string;
  organization?: string;
}

export interface Connection {
  /** With the organization's prefix, if one was chosen. */
  url: string;
  key: string;
}

const HOW = "Set ROLEGATE_URL and ROLEGATE_API_KEY, name a file with --data or --credentials, or run `rolegate serve`.";

function toBaseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new CliError("The URL must start with https:// or http://, and have no password or query.", { hint: HOW });
  }
  return url.href.replace(/\/+$/, "");
}

async function readCredentials(io: Io, path: string, isNamed: boolean): Promise<{ url?: string; key?: string }> {
  if (!isNamed && !existsSync(resolve(io.cwd(), path))) return {};
  const { url, apiKey } = Object(await readJson(io, path, 'It should hold "url" and "apiKey".'));
  return { url: typeof url === "string" ? url : undefined, key: typeof apiKey === "string" ? apiKey : undefined };
}

export async function findConnection(io: Io, options: ConnectionOptions): Promise<Connection> {
  const givenUrl = options.url ?? (io.env.ROLEGATE_URL || undefined);
  const givenKey = io.env.ROLEGATE_API_KEY?.trim() || undefined;
  const isNamed = (options.credentials ?? options.data) !== undefined;
  const path = options.credentials ?? join(options.data ?? ".rolegate", "credentials.json");
  const file = givenUrl !== undefined && givenKey ? {} : await readCredentials(io, path, isNamed);

  const [address, key] = [givenUrl ?? file.url, givenKey ?? file.key];
  if (address === undefined) throw new CliError("There is no URL to call.", { hint: HOW });
  if (key === undefined) throw new CliError("There is no API key.", { hint: HOW });
  if (!/^[!-~]+$/.test(key)) throw new CliError("The API key has characters that no key has.", { hint: HOW });

  const url = toBaseUrl(address);
  const namesBoth = isNamed && options.url !== undefined;
  if (!givenKey && !namesBoth && (file.url === undefined || toBaseUrl(file.url) !== url)) {
    throw new CliError(`The key in ${path} is not for ${url}, and was not sent.`, {
      hint: "Set ROLEGATE_API_KEY. To send the file's key there all the same, give both --url and --credentials.",
    });
  }
  const { organization } = options;
  return { url: organization === undefined ? url : `${url}/organizations/${segment(organization)}`, key };
}

/** An id as part of a path, where dots alone would lead to another route. */
export function segment(id: string): string {
  if (/^\.*$/.test(id)) throw new CliError(`"${id}" is not an id.`);
  return encodeURIComponent(id);
}
