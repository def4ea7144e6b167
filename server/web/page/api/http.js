// Calls and streams of the server's JSON routes. EventSource cannot send a token, so streams use fetch.
/** @import {Failure} from "./types.js" */
import { EventSplitter } from "./events.js";
import { parseMessage, spellDoubles } from "./json.js";
import { save, saved } from "./saved.js";

// The server sends a heartbeat at least every 15 seconds.
export const SILENCE_MS = 35_000;

/** @type {Failure} */
const UNREACHABLE = { code: "UNAVAILABLE", reason: "UNREACHABLE", message: "the server cannot be reached" };

let token = saved("token");

export const hasToken = () => token !== "";

/**
 * Keeps a token only if the server accepts it. An empty one forgets.
 * @param {string} value
 * @param {boolean} lasting
 */
export async function setToken(value, lasting) {
  if (value) await send("GET", "v1/status", undefined, undefined, value);
  token = value;
  save("token", value, lasting);
}

export class ApiError extends Error {
  /** @param {Failure} failure */
  constructor({ code, reason, message }) {
    super(message);
    this.code = code;
    this.reason = reason;
  }
}

/** @param {unknown} error @returns {ApiError} */
export function asApiError(error) {
  if (error instanceof ApiError) return error;
  return new ApiError({ code: "UNKNOWN", reason: "", message: error instanceof Error ? error.message : String(error) });
}

/**
 * "monitors/a/b" gives "a/b".
 * @param {string} name
 */
export const idOf = (name) => name.slice(name.indexOf("/") + 1);

/**
 * The route of a resource. It is relative, so that a proxy may serve the page under a prefix.
 * @param {string} name
 */
export const routeOf = (name) => `v1/${name.split("/", 1)[0]}/${encodeURIComponent(idOf(name))}`;

/** crypto.randomUUID is missing where the page comes by plain HTTP. */
export function newRequestId() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @returns {never} */
function unreachable() {
  throw new ApiError(UNREACHABLE);
}

/**
 * @param {string} method
 * @param {string} route
 * @param {unknown} body
 * @param {AbortSignal} [signal]
 * @param {string} [candidate] A token to try in place of the present one.
 * @returns {Promise<Response>}
 */
async function send(method, route, body, signal, candidate) {
  const bearer = candidate ?? token;
  const headers = new Headers();
  if (bearer) headers.set("Authorization", `Bearer ${bearer}`);
  if (body !== undefined) headers.set("Content-Type", "application/json");
  const request = { method, headers, signal, body: JSON.stringify(body, spellDoubles) };
  const response = await fetch(route, { ...request, cache: "no-store" }).catch(unreachable);
  if (response.ok) return response;
  // A proxy's error has no such body.
  const failure = await response.json().then(
    (json) => json?.error,
    () => undefined,
  );
  // The refusal of an earlier token must not lock the page again.
  if (response.status === 401 && bearer !== (candidate ?? token)) return send(method, route, body, signal);
  throw new ApiError(
    failure?.code ? failure : { ...UNREACHABLE, message: `the server answered HTTP ${response.status}` },
  );
}

/**
 * Throws only ApiError, also when it is aborted.
 * @param {string} method
 * @param {string} route
 * @param {unknown} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function call(method, route, body, signal) {
  const response = await send(method, route, body, signal);
  return response.text().then(parseMessage).catch(unreachable);
}

/** @param {string} route @param {AbortSignal} [signal] */
export const get = (route, signal) => call("GET", route, undefined, signal);

/**
 * Reads the pages of a list, until it has `most` entries.
 * @param {string} route
 * @param {string} field
 * @param {{most?: number, signal?: AbortSignal}} [options]
 * @returns {Promise<any[]>}
 */
export async function list(route, field, { most = Infinity, signal } = {}) {
  const entries = [];
  let pageToken = "";
  do {
    const query = new URLSearchParams({ pageSize: String(Math.min(most - entries.length, 1000)), pageToken });
    const page = await get(`${route}${route.includes("?") ? "&" : "?"}${query}`, signal);
    entries.push(...page[field]);
    pageToken = page.nextPageToken;
  } while (pageToken && entries.length < most);
  return entries;
}

/**
 * Yields a stream's messages. A stream that breaks off, falls silent or is aborted throws an ApiError.
 * @param {string} route
 * @param {unknown} body Undefined for a GET.
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<any>}
 */
export async function* stream(route, body, signal) {
  const own = new AbortController();
  const abort = () => own.abort();
  // An analysis is silent until its model is built, however long that takes.
  let watchdog = body === undefined ? setTimeout(abort, SILENCE_MS) : undefined;
  try {
    const response = await send(
      body === undefined ? "GET" : "POST",
      route,
      body,
      AbortSignal.any([signal, own.signal]),
    );
    const reader = (response.body ?? unreachable()).pipeThrough(new TextDecoderStream()).getReader();
    const splitter = new EventSplitter();
    for (;;) {
      clearTimeout(watchdog);
      watchdog = setTimeout(abort, SILENCE_MS);
      const { value } = await reader.read().catch(unreachable);
      for (const { type, data } of splitter.push(value ?? unreachable())) {
        if (signal.aborted) unreachable();
        if (type === "end") return;
        if (type === "failure") throw new ApiError(parseMessage(data).error);
        yield parseMessage(data);
      }
    }
  } finally {
    clearTimeout(watchdog);
    abort();
  }
}
