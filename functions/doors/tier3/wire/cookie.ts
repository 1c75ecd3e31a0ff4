import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

/** Some cookie jars quote or escape the value, because it holds an `=`. */
const COOKIE = /^\s*Tier3\.API\.Cookie="?(?:Seed(?:=|%3D))?([^";,\s]+)/i;

/** Some clients send the whole Set-Cookie text back, so its attributes arrive as further cookies. */
export function tokenInCookie({ cookies }: HttpRequest): string | undefined {
  return cookies.map((cookie) => COOKIE.exec(cookie)?.[1]).find(Boolean);
}

/** A form can make any call, so without SameSite another site's page could act as a browser that has logged on. */
export function sessionCookie({ baseUrl }: HttpRequest, token: string, expiresAt: number): string {
  const attributes = `expires=${new Date(expiresAt).toUTCString()}; path=/; HttpOnly; SameSite=Strict`;
  return `Tier3.API.Cookie=Seed=${token}; ${attributes}${baseUrl.startsWith("https:") ? "; Secure" : ""}`;
}
