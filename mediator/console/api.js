// Calls to the mediator. A failure is thrown as a Failure, which holds the problem document.
import {parse} from "./values.js";

/** @typedef {import("./types").Problem} Problem */

const TOKEN_KEY = "unql-token";

export class Failure extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {unknown} error @returns {Problem} */
export function problemOf(error) {
  if (error instanceof Failure) return error.problem;
  if (error instanceof DOMException && error.name === "AbortError") return {code: "cancelled", detail: "Cancelled"};
  return {code: "internal", detail: String(error)};
}

/**
 * The token lasts as long as the tab.
 * @param {string} token
 */
export function setToken(token) {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/** @param {string} method @param {string} path @param {object} [body] @param {AbortSignal} [signal] */
async function send(method, path, body, signal) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers = new Headers(body && {"Content-Type": "application/json"});
  if (token) headers.set("Authorization", `Bearer ${encodeURIComponent(token)}`);
  const response = await fetch(path, {method, headers, body: body && JSON.stringify(body), signal}).catch(error => {
    throw signal && signal.aborted ? error : new Failure({code: "offline", detail: "The mediator cannot be reached."});
  });
  if (response.ok) return response;
  const {status, statusText} = response;
  throw new Failure(await response.json().catch(() => ({code: "offline", status, detail: `${status} ${statusText}`})));
}

/**
 * @param {string} method @param {string} path @param {object} [body] @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function call(method, path, body, signal) {
  const text = await (await send(method, path, body, signal)).text();
  return text ? JSON.parse(text) : undefined;
}

/**
 * Aborting closes the connection, which cancels the query at the sites too.
 * @param {import("./types").QueryRequest} request @param {string} format @param {AbortSignal} signal
 * @returns {Promise<import("./types").Answer>}
 */
export async function query(request, format, signal) {
  const text = await (await send("POST", "v1/query", {...request, format, report: true}, signal)).text();
  const end = text.indexOf("\n");
  return {report: JSON.parse(text.slice(0, end)), text: text.slice(end + 1)};
}

/**
 * Reads server-sent events until the stream ends. EventSource is of no use, as it cannot send a token.
 * @param {string} path @param {AbortSignal} signal @param {(kind: string, data: any) => void} receive
 */
export async function follow(path, signal, receive) {
  const {body} = await send("GET", path, undefined, signal);
  const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    pending += chunk.value;
    if (!chunk.value.includes("\n")) continue;
    const events = pending.split("\n\n");
    pending = events.pop() || "";
    for (const event of events) {
      const fields = /^event: (\w+)\ndata: (.*)$/s.exec(event);
      if (fields) receive(fields[1], parse(fields[2]));
    }
  }
}
