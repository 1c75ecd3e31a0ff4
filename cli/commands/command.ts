import { type Command, InvalidArgumentError } from "commander";
import type { Api } from "../api/client.ts";
import type { Io, Terminal } from "../io/terminal.ts";

export interface Context {
  api: Api;
  io: Io;
  out: Terminal;
  /** For a command that ends with another code than 0, and has not failed. */
  exitWith(code: number): void;
}

/** Finds the URL and the key. Commands call it once their arguments have been read. */
export type Connect = () => Promise<Context>;

export type Register = (program: Command, connect: Connect) => void;

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  rolegate ${line}`).join("\n")}`;
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
