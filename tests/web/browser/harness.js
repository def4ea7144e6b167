// Gives each test a server and a page of headless Chromium, and fails it if the page misbehaves.
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { Server } from "./server.js";

// No test waits this long unless it is about to fail.
const PATIENCE_MS = Number(process.env.WHENABOUTS_PATIENCE_MS ?? 120_000);
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

let launched;
after(async () => (await launched)?.close());

function launch() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  assert.ok(executablePath, "chromium is not on PATH");
  return chromium.launch({ executablePath, args: FLAGS });
}

// Repeats `check` until it stops throwing.
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(40);
    }
  }
}

export const shows = (locator, pattern) =>
  eventually(async () => assert.match((await locator.filter({ visible: true }).allInnerTexts()).join("\n"), pattern));
export const lists = (locator, texts) =>
  eventually(async () => assert.deepEqual(await locator.allTextContents(), texts));
export const hasFocus = (locator) =>
  eventually(async () => assert.ok(await locator.evaluate((element) => element === document.activeElement)));
export const press = (scope, name) => scope.getByRole("button", { name, exact: typeof name === "string" }).click();
export const region = (page, name) => page.getByRole("region", { name, exact: true });
export const textFile = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

export async function fillIn(scope, values) {
  for (const [label, value] of Object.entries(values)) await scope.getByLabel(label, { exact: true }).fill(value);
}

export async function upload(page, label, file) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, label)]);
  await chooser.setFiles(file);
}

export async function downloaded(page, label) {
  // By keyboard, since a running analysis moves the button.
  const pressing = () => page.getByRole("button", { name: label }).press("Enter");
  const [download] = await Promise.all([page.waitForEvent("download"), pressing()]);
  return readFileSync(await download.path(), "utf8");
}

// Waits until a monitor's page has all of a revision. Before that its parts move, and a click may miss.
export async function settled(page, revision) {
  await shows(page.locator(".heading"), new RegExp(`revision ${revision},`));
  await shows(region(page, "Answer"), /Stopped after/);
  await page.locator(".details:not(.outdated) .outlook").waitFor();
}

// Holds back the requests that match from `hold()` until `release()`.
export async function gate(page, pattern) {
  let opened;
  let open;
  await page.route(pattern, async (route) => {
    await opened;
    await route.continue();
  });
  return { hold: () => void (opened = new Promise((resolve) => (open = resolve))), release: () => open() };
}

// A page, and the list of what it has done wrong. Chromium logs every request that fails, which a test may expect:
// `failingRequests` is true for all, or a pattern of their URLs.
export async function openPage(url, { failingRequests = false, ...options } = {}) {
  const context = await (await (launched ??= launch())).newContext({ reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  // Violations of the content security policy are among the console's errors.
  context.on("console", (message) => {
    const mayFail = failingRequests instanceof RegExp ? failingRequests.test(message.location().url) : failingRequests;
    const expected = mayFail && message.text().startsWith("Failed to load resource");
    if (["error", "warning"].includes(message.type()) && !expected)
      faults.push(`${message.text()} at ${message.location().url}`);
  });
  context.on("weberror", (error) => faults.push(error.error().stack));
  context.on("dialog", (dialog) => faults.push(`a script opened a dialog: ${dialog.message()}`) && dialog.dismiss());
  context.on(
    "request",
    (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(`a request to ${request.url()}`),
  );
  return { page: await context.newPage(), faults };
}

// A page looks for a deleted monitor again every few seconds.
export const DELETES_MONITOR = { failingRequests: /\/v1\/monitors\/[^/]+\/watch$/ };

export function scenario(name, { tokens, models = ["pump"], ...options }, body) {
  test(name, async (t) => {
    const server = new Server(tokens);
    t.after(() => server.dispose());
    await server.start();
    for (const model of models) await server.addModel(model);
    const { page, faults } = await openPage(server.url, options);
    try {
      await body({ server, page, faults, visit: (fragment = "") => page.goto(`${server.url}#/${fragment}`) });
    } finally {
      await page.context().close();
      for (const fault of faults) t.diagnostic(fault);
    }
    assert.deepEqual(faults, []);
  });
}
