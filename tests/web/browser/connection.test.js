import assert from "node:assert/strict";
import { eventually, fillIn, gate, lists, press, region, scenario, settled, shows } from "./harness.js";
import { monitorRoute, WEARING } from "./server.js";

const TOKENS = { "read-only": "looking-0123456789abcdef", "read-write": "changing-0123456789abcdef" };

const isGrey = (locator, grey) =>
  eventually(async () =>
    assert.equal(await locator.first().evaluate((element) => getComputedStyle(element).filter !== "none"), grey),
  );

scenario(
  "the page says when the server is gone, and catches up after a restart",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    await server.addMonitor("kept", WEARING);
    await server.addMonitor("dropped", { "1..2": "ok" });
    await visit();
    await lists(page.locator(".fleet tbody a"), ["kept", "dropped"]);
    await shows(page.locator("#connection"), /Live/);
    const { host } = new URL(server.url);
    await server.stop("SIGKILL");
    await shows(page.locator("#banner"), /Disconnected[^]*may be out of date/);
    await isGrey(page.locator(".fleet .range"), true);

    // Offline, so that the page cannot see these changes happen.
    await page.context().setOffline(true);
    await server.start(host);
    await server.call("DELETE", monitorRoute("dropped"));
    await server.observe("kept", { "20..21": "worn" });
    await page.context().setOffline(false);
    await lists(page.locator(".fleet tbody a"), ["kept"]);
    await shows(page.locator(".fleet tbody"), /Above threshold/);
    await lists(page.locator("#banner"), [""]);
    await isGrey(page.locator(".fleet .range"), false);

    await visit(monitorRoute("kept"));
    await shows(region(page, "Answer"), /Above threshold/);
    await server.stop("SIGTERM");
    await shows(page.locator("#connection"), /Disconnected/);
    await server.start(host);
    await server.observe("kept", { "30..31": "failed" });
    await shows(region(page, "Observations"), /time 30 to 31/);
    await shows(page.locator("#connection"), /Live/);
  },
);

scenario("a store that is away marks the numbers, though the watch is open", {}, async ({ server, page, visit }) => {
  await server.addMonitor("south", WEARING);
  const status = await server.call("GET", "status");
  let away = true;
  await page.route("**/v1/status", (route) =>
    away ? route.fulfill({ json: { ...status, storeAvailable: false } }) : route.continue(),
  );
  await visit();
  await shows(page.locator("#banner"), /cannot reach its store[^]*may be out of date/);
  await isGrey(page.locator(".fleet .range"), true);
  away = false;
  await shows(page.locator("#connection"), /Live/);
});

scenario(
  "after a sleep, the numbers are not live until a new watch has caught up",
  {},
  async ({ server, page, visit }) => {
    await server.addMonitor("south", WEARING);
    const watches = await gate(page, /watch$/);
    await visit();
    await shows(page.locator("#connection"), /Live/);
    watches.hold();
    // To a page, sleep is a leap of the date that its timers do not share.
    await page.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 8 * 3_600_000;
    });
    await shows(page.locator("#connection"), /Connecting|Disconnected/);
    await isGrey(page.locator(".fleet .range"), true);
    watches.release();
    await shows(page.locator("#connection"), /Live/);
  },
);

scenario("details that lag behind the answer say so in words", {}, async ({ server, page, visit }) => {
  await server.addMonitor("south", WEARING);
  const details = await gate(page, /monitors\/south$/);
  const title = () => region(page, "Outlook").locator("h2").ariaSnapshot();
  await visit(monitorRoute("south"));
  await settled(page, 1);
  details.hold();
  await server.observe("south", { "20..21": "worn" });
  await eventually(async () => assert.match(await title(), /out of date/));
  details.release();
  await settled(page, 2);
  assert.doesNotMatch(await title(), /out of date/);
});

scenario("a tab holds one watch, and none while it is hidden", {}, async ({ server, page, visit }) => {
  const watchers = (count) =>
    eventually(async () => assert.equal((await server.call("GET", "status")).watchers, count));
  const setHidden = (hidden) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, hidden);
  await server.addMonitor("south", WEARING);
  await visit();
  await page.getByRole("link", { name: "south" }).click();
  await shows(region(page, "Answer"), /Depends on timing/);
  await watchers(1);
  await setHidden(true);
  await watchers(0);
  await server.observe("south", { "20..21": "worn" });
  await setHidden(false);
  await shows(region(page, "Answer"), /Above threshold/);
  await watchers(1);
});

scenario(
  "a token is asked for, kept out of URLs, and explained when read-only",
  { tokens: TOKENS, failingRequests: true },
  async ({ server, page, visit }) => {
    await server.addMonitor("south", WEARING);
    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    const asking = page.getByRole("dialog", { name: "Access token" });
    const give = async (Token) => {
      await fillIn(asking, { Token });
      await press(asking, "Use token");
    };
    await visit(monitorRoute("south"));
    await give("a-guess");
    await shows(asking, /does not know this token/);
    await give(` ${TOKENS["read-only"]} `);
    await shows(region(page, "Outlook"), /2\.08% to 5\.38%/);
    await page.reload();
    await press(page, "Add an observation");
    await shows(page.getByRole("dialog"), /Labels: /);
    await fillIn(page, { When: "7..8", Observed: "worn" });
    await press(page, "Add");
    await shows(page.getByRole("dialog"), /Your token is read-only/);
    await press(page, "Use another token");
    await give(TOKENS["read-write"]);
    await press(page, "Add");
    await shows(region(page, "Observations"), /time 7 to 8/);
    assert.deepEqual(
      urls.filter((url) => url.includes("0123456789abcdef")),
      [],
    );
    assert.equal(await page.evaluate(() => localStorage.length), 0);

    await press(page, "Token");
    await press(asking, "Forget the present token");
    await shows(page.locator("#connection"), /Locked/);
  },
);

scenario(
  "the content security policy is in force, and the harness would notice a violation",
  {},
  async ({ page, visit, faults }) => {
    await visit();
    await page.evaluate(() => document.body.setAttribute("style", "color: red"));
    await eventually(() => assert.match(faults.join(), /Content Security Policy/));
    faults.length = 0;
  },
);
