import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import { EventSplitter } from "../../../server/web/page/api/events.js";
import { textOf } from "../../../server/web/page/api/files.js";
import { get, setToken, SILENCE_MS, stream } from "../../../server/web/page/api/http.js";
import { parseMessage, writeMessage } from "../../../server/web/page/api/json.js";
import { GRACE_MS, MonitorSet } from "../../../server/web/page/api/monitor_set.js";
import { monitor } from "./fixtures.js";

test("events are the same wherever the text is cut", () => {
  const text = ': beat\n\ndata: {"a":1}\n\nevent: end\r\ndata: {}\r\n\r\n';
  for (let cut = 0; cut <= text.length; cut += 1) {
    const splitter = new EventSplitter();
    const events = [...splitter.push(text.slice(0, cut)), ...splitter.push(text.slice(cut))];
    assert.deepEqual(events, [
      { type: "message", data: '{"a":1}' },
      { type: "end", data: "{}" },
    ]);
  }
});

test("infinity is a number in bounds and text elsewhere", () => {
  const json = { upper: "Infinity", logLower: "-Infinity", influence: ["Infinity", 1], observed: "Infinity" };
  const message = parseMessage(JSON.stringify(json));
  assert.deepEqual(message, { upper: Infinity, logLower: -Infinity, influence: [Infinity, 1], observed: "Infinity" });
  assert.deepEqual(JSON.parse(writeMessage(message)), json);
});

test("files show the same however they were saved", () => {
  const saved = [
    Buffer.from("é\nb"),
    Buffer.from("\uFEFFé\r\nb"),
    Buffer.from("\uFEFFé\rb", "utf16le"),
    Buffer.from("é\nb", "latin1"),
  ];
  for (const bytes of saved) assert.equal(textOf({ bytes }), "é\nb");
  assert.equal(textOf({ bytes: Buffer.from("PK\0\0") }), undefined);
});

// A stream from a stand-in for fetch, and the means to write to it.
function openStream(t) {
  let source;
  const body = new ReadableStream({ start: (controller) => (source = controller) });
  t.mock.method(globalThis, "fetch", async (_, { signal }) => {
    signal.addEventListener("abort", () => source.error(signal.reason));
    return { ok: true, body };
  });
  const outcome = stream("v1/monitors:watch", undefined, new AbortController().signal)
    .next()
    .catch((error) => error.reason);
  const soFar = () => Promise.race([outcome, setImmediate("waiting")]);
  return { outcome, soFar, close: () => source.close(), write: (text) => source.enqueue(Buffer.from(text)) };
}

test("heartbeats keep a stream open, and silence ends it", async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const { outcome, soFar, write } = openStream(t);
  for (let beat = 0; beat < 3; beat += 1) {
    write(":\n\n");
    assert.equal(await soFar(), "waiting");
    t.mock.timers.tick(SILENCE_MS - 1);
  }
  t.mock.timers.tick(1);
  assert.equal(await outcome, "UNREACHABLE");
});

test("a stream that closes without its end has failed", async (t) => {
  const { outcome, close } = openStream(t);
  close();
  assert.equal(await outcome, "UNREACHABLE");
});

test("a refusal that arrives after a new token is not believed", async (t) => {
  const refusal = () => Response.json({ error: { code: "UNAUTHENTICATED" } }, { status: 401 });
  let answerLate;
  t.mock.method(globalThis, "fetch", async (_, { headers }) => {
    if (!headers.has("Authorization")) return new Promise((resolve) => (answerLate = resolve));
    return headers.get("Authorization") === "Bearer right" ? Response.json({ version: "1" }) : refusal();
  });
  t.after(() => setToken("", false));
  const early = get("v1/status");
  await assert.rejects(setToken("wrong", false), { code: "UNAUTHENTICATED" });
  await setToken("right", false);
  answerLate(refusal());
  assert.deepEqual(await early, { version: "1" });
});

function caughtUpSet(...monitors) {
  const set = new MonitorSet(() => {});
  set.apply({ monitors, deleted: [], caughtUp: true });
  return set;
}

test("a quick refresh is never shown, and a slow one is", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const set = caughtUpSet(monitor("a"));
  const revisionsAfter = (ms, revision, updateRevision) => {
    set.apply({ monitors: [monitor("a", { revision, updateRevision })], deleted: [] });
    t.mock.timers.tick(ms);
    const shown = set.monitors.get("monitors/a");
    return [shown.revision, shown.updateRevision];
  };
  assert.deepEqual(revisionsAfter(5, 2, 1), [1, 1]);
  assert.deepEqual(revisionsAfter(GRACE_MS, 2, 2), [2, 2]);
  assert.deepEqual(revisionsAfter(GRACE_MS - 1, 3, 2), [2, 2]);
  assert.deepEqual(revisionsAfter(1, 4, 2), [4, 2], "further changes must not extend the wait");
});

test("a deleted monitor stays away, and so does one that a new watch does not bring", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const set = caughtUpSet(monitor("a"), monitor("b"), monitor("c"));
  set.apply({ monitors: [monitor("a", { revision: 2 })], deleted: ["monitors/a"] });
  t.mock.timers.tick(GRACE_MS);
  set.restart();
  set.apply({ monitors: [monitor("c")], deleted: [] });
  assert.deepEqual([...set.monitors.keys()], ["monitors/b", "monitors/c"]);
  set.apply({ monitors: [], deleted: [], caughtUp: true });
  assert.deepEqual([...set.monitors.keys()], ["monitors/c"]);
});
