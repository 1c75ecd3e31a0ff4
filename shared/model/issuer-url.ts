const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
/** `URL` has by now brought every spelling of an address to one of these. */
const NOT_A_PUBLIC_NAME = /^\[|^[\d.]+$|^[^.]+\.?$|\.localhost\.?$/;

/** Why nothing may be fetched from `text`, or undefined if it may. */
export function urlProblem(text: string, allowsLoopback = false): string | undefined {
  // `URL` would quietly drop or mend what the pattern refuses, and the text is compared as it stands.
  if (!/^https?:\/\/(?!\/)[!-[\]-~]+$/.test(text) || !URL.canParse(text)) return "must be an https URL";
  const { protocol, hostname, username, password } = new URL(text);
  if (username || password || text.includes("#")) return "must not have a user, a password or a fragment";
  if (allowsLoopback && LOOPBACK.test(hostname)) return undefined;
  if (protocol !== "https:") return "must be an https URL: plain http is only for loopback in a local run";
  return NOT_A_PUBLIC_NAME.test(hostname) ? "must name its host by a full domain name" : undefined;
}
