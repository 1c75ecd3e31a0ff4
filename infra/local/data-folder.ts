import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { StartupError } from "./startup-error.ts";

type FileName =
  | "credentials.json"
  | "instance.json"
  | "signing-key.json"
  | "factor-key.json"
  | "announced.json"
  | "stream.json"
  | "events.jsonl"
  | "requests.jsonl";

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** For the owner's eyes only, and never half written. */
export function writeWhole(file: string, content: string | Uint8Array): void {
  const draft = join(dirname(file), `.${basename(file)}.new`);
  writeFileSync(draft, content, { mode: 0o600 });
  renameSync(draft, file);
}

/** What a local run keeps on disk. Only one run at a time may have it open. */
export class DataFolder {
  readonly path: string;
  /** Letters and digits. DynamoDB Local keeps a database for each access key id, so this also keeps strangers out. */
  readonly instanceId: string;
  readonly #lock: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.#lock = join(this.path, "lock");
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      const holder = existsSync(this.#lock) ? Number(readFileSync(this.#lock, "utf8")) : 0;
      if (holder !== process.pid && isRunning(holder))
        throw new Error(`process ${holder} is using it (or delete ${this.#lock})`);
      rmSync(this.#lock, { force: true });
      writeFileSync(this.#lock, String(process.pid), { flag: "wx" });
    } catch (cause) {
      throw new StartupError(
        `Cannot open ${this.path}: ${(cause as Error).message}. Choose another folder with --data.`,
        { cause },
      );
    }
    this.instanceId = this.read<{ id: string }>("instance.json")?.id ?? randomBytes(12).toString("hex");
    this.write("instance.json", { id: this.instanceId });
  }

  fileOf(name: FileName): string {
    return join(this.path, name);
  }

  read<Content>(name: FileName): Content | undefined {
    if (!existsSync(this.fileOf(name))) return undefined;
    try {
      return JSON.parse(readFileSync(this.fileOf(name), "utf8").replace(/^\uFEFF/, "")) as Content;
    } catch {
      throw new StartupError(`${this.fileOf(name)} cannot be read as JSON. Repair it or move it away.`);
    }
  }

  write(name: FileName, content: object): void {
    writeWhole(this.fileOf(name), `${JSON.stringify(content, null, 2)}\n`);
  }

  close(): void {
    rmSync(this.#lock, { force: true });
  }
}
