// Runs the real program, on loopback and in a scratch folder.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

/** Only a failing test waits this long, so it can allow for a very busy machine. */
export const PATIENCE_MS = 90_000;
const POLL_MS = 20;

const program = process.env.SIGHTLINE_PROGRAM ?? "sightline";
const scratch = mkdtempSync(join(tmpdir(), "sightline-browser-"));
const children: ChildProcess[] = [];
process.on("exit", () => {
  for (const child of children) child.kill("SIGKILL");
  rmSync(scratch, { recursive: true, force: true });
});

export function scratchPath(name: string): string {
  return join(scratch, name);
}

export function sightline(...args: string[]): string {
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe", timeout: PATIENCE_MS });
}

export function generateCity(buildings: number): string {
  const scene = scratchPath(`city-${buildings}.sight`);
  sightline("generate", "city", "-o", scene, "--buildings", String(buildings), "--seed", "1");
  return scene;
}

export async function until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await sleep(POLL_MS);
  }
}

export class Server {
  private constructor(
    private readonly child: ChildProcess,
    readonly port: number,
  ) {}

  /** The server stops with the test, if not before. */
  static async start(t: TestContext, scene: string, port = 0, ...flags: string[]): Promise<Server> {
    const child = spawn(program, ["serve", scene, "--port", String(port), ...flags], {
      stdio: ["ignore", "pipe", "inherit"],
    });
    children.push(child);
    t.after(() => child.kill("SIGKILL"));
    for await (const line of createInterface(child.stdout)) {
      const listening = /^listening on http:\/\/.*:(\d+)/.exec(line);
      if (listening) return new Server(child, Number(listening[1]));
    }
    throw new Error(`the server of ${scene} did not start`);
  }

  get host(): string {
    return `127.0.0.1:${this.port}`;
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    this.child.kill(signal);
    await once(this.child, "exit");
  }
}
