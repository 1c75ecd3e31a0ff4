/** A sequence in words, for a failure's message. */
import { isCommand } from "./doors.ts";

const LONGEST = 260;
const cut = (text) => (text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text);

export function describe({ type, action, door, place }, { by, write, said }) {
  if (!write) return `${type}: ${cut(said)}`;
  const { stage, user, role, values, time, isDelayed } = write;
  const [kind, verb] = action.split(".");
  const record = { role: role.name, profile: "", organization: "" }[kind] ?? user.username;
  const details = verb.endsWith("assign") ? [role.name, JSON.stringify(values.roleWindows)] : [JSON.stringify(values)];
  const seconds = Math.round((time - stage.app.time) / 1000);
  const stamp = isCommand(door)
    ? ` dated ${seconds < 0 ? "" : "+"}${seconds} s${isDelayed ? ", left in the queue" : ""}`
    : "";
  const what = [action, `${place}/${record}`, ...details].filter((part) => part && part !== "{}").join(" ");
  return `${by}: ${cut(what)} by ${door}${stamp} -> ${cut(said)}`;
}

export function describeFailure(seed, { cast }, history, { kind, detail, at }) {
  const principals = cast.map(({ name, home }) => `${home}/${name}`).join(" and ");
  const lines = history.slice(0, at + 1).map(({ line }, index) => `  ${index + 1}. ${line}`);
  return [`Sequence ${seed}, with ${principals}: ${kind} (${detail})`, ...lines].join("\n");
}
