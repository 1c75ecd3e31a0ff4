import { DirectoryError } from "../../../shared/model/errors.ts";

/** The key or token in a request's headers. A client that was built with a key goes on sending it after sign-in, so the bearer wins. */
export function credentialIn(headers: Record<string, string | undefined>): string | undefined {
  const bearer = /^bearer\s+(.*)$/i.exec(headers.authorization ?? "")?.[1];
  return (bearer ?? headers["reb-apikey"])?.trim() || undefined;
}

export function noCredential(): DirectoryError {
  return new DirectoryError("unauthenticated", "Send an API key or a session token, as Authorization: Bearer.");
}
