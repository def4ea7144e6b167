// A real whenaboutsd on loopback, and its JSON routes.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const PROGRAMS = join(process.env.WHENABOUTS_BUILD ?? join(ROOT, "build"), "bin");
export const PROPERTY = 'P=? [F<=6 "failed"]';
export const CALENDAR = { start: "2026-01-01", timeUnit: "TIME_UNIT_MONTH" };
// As examples/pump.csv. An independent program gives 0.0208763... and 0.0537089... for it.
export const WEARING = { "3..4": "ok", "4..5": "worn", "5..6": "worn" };

export const examplePath = (name) => join(ROOT, "examples", name);
export const wireFile = (name, text = readFileSync(examplePath(name))) => ({
  name,
  contents: Buffer.from(text).toString("base64"),
});
export const monitorRoute = (id) => `monitors/${encodeURIComponent(id)}`;
const observationsOf = (reports) => Object.entries(reports).map(([windowText, observed]) => ({ windowText, observed }));

export async function lineMatching(output, pattern) {
  for await (const line of createInterface({ input: output })) if (pattern.test(line)) return pattern.exec(line);
  throw new Error(`the program ended without printing ${pattern}`);
}

export class Server {
  #folder = mkdtempSync(join(tmpdir(), "whenabouts-web-"));
  #flags = ["--listen", "127.0.0.1:0", "--store", join(this.#folder, "store.db"), "--log-level", "error"];
  #process;
  #token;

  // `tokens` maps "read-only" and "read-write" to a token each.
  constructor(tokens) {
    if (!tokens) return;
    const file = join(this.#folder, "tokens");
    writeFileSync(
      file,
      Object.entries(tokens)
        .map((entry) => `${entry.join(" ")}\n`)
        .join(""),
      { mode: 0o600 },
    );
    this.#flags.push("--tokens", file);
    this.#token = tokens["read-write"];
  }

  async start(address = "127.0.0.1:0") {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("WHENABOUTS")));
    this.#process = spawn(join(PROGRAMS, "whenaboutsd"), [...this.#flags, "--http", address], {
      env,
      stdio: ["ignore", "pipe", "inherit"],
    });
    [, this.url] = await lineMatching(this.#process.stdout, /^dashboard on (\S+)/);
  }

  async stop(signal = "SIGKILL") {
    if (this.#process?.kill(signal)) await once(this.#process, "exit");
  }

  async dispose() {
    await this.stop();
    rmSync(this.#folder, { recursive: true });
  }

  async call(method, route, body) {
    const headers = {
      "Content-Type": "application/json",
      ...(this.#token && { Authorization: `Bearer ${this.#token}` }),
    };
    const response = await fetch(`${this.url}v1/${route}`, { method, headers, body: JSON.stringify(body) });
    const json = await response.json();
    assert.ok(response.ok, JSON.stringify(json));
    return json;
  }

  addModel(id) {
    return this.call("POST", "models", { modelId: id, definition: { source: { files: [wireFile(`${id}.prism`)] } } });
  }

  // `reports` maps windows to what was observed. It returns once there is an answer.
  async addMonitor(id, reports, question = {}) {
    const settings = { model: "models/pump", question: { property: PROPERTY, threshold: 0.05, ...question } };
    await this.call("POST", "monitors", {
      monitorId: id,
      settings,
      evidence: { observations: observationsOf(reports) },
    });
    return this.answered(id);
  }

  observe(id, reports) {
    return this.call("POST", `${monitorRoute(id)}/observations`, { observations: observationsOf(reports) });
  }

  answered(id) {
    return this.call("GET", `${monitorRoute(id)}?wait=true`);
  }
}
