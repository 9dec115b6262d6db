// The public API. A request that needs a key asks for one, and is then sent again.

import { byId } from "./dom.js";

export const BASE = new URL("..", import.meta.url);
export const hasKey = () => sessionStorage.getItem("key") !== null;

const RETRY_MILLISECONDS = 1200;
const RECONNECT_MILLISECONDS = 300;
// The service sends something at least every 15 seconds, so a longer silence means that it is gone.
const SILENCE_MILLISECONDS = 25_000;
const UNREACHABLE = "the service cannot be reached";
let asking = null;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export async function call(path, options = {}) {
  for (;;) {
    const key = hasKey() ? { Authorization: `Bearer ${sessionStorage.getItem("key")}` } : {};
    const request = { ...options, headers: { ...options.headers, ...key } };
    const response = await fetch(new URL(path, BASE), request).catch((error) => {
      throw error.name === "AbortError" ? error : new Refusal(UNREACHABLE, 503);
    });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      throw new Refusal(problem.detail ?? `the service answered ${response.status}`, response.status);
    }
    await (asking ??= askForKey());
  }
}

export const fetchJson = async (path, options) => parse(await (await call(path, options)).text());

// Gives each state of a job to `show` until it has finished. It outlasts a restart of the service, and
// gives `onOutage` the cause of each try that fails.
export async function follow(id, signal, show, onOutage = () => {}) {
  while (!signal.aborted) {
    try {
      for await (const job of events(id, signal)) {
        show(job);
        if (job.finished_at) return job;
      }
    } catch (error) {
      if (signal.aborted || (error instanceof Refusal && error.status < 500)) throw error;
      onOutage(error instanceof Refusal ? error.message : UNREACHABLE);
      await pause(RETRY_MILLISECONDS);
    }
    await pause(RECONNECT_MILLISECONDS);
  }
  signal.throwIfAborted();
}

// EventSource cannot send a key, so the stream is read by hand.
async function* events(id, signal) {
  const silence = new AbortController();
  let timer = setTimeout(() => silence.abort(), SILENCE_MILLISECONDS);
  try {
    const options = { signal: AbortSignal.any([signal, silence.signal]) };
    const response = await call(`v1/jobs/${encodeURIComponent(id)}/events`, options);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let unfinished = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(() => silence.abort(), SILENCE_MILLISECONDS);
      const lines = chunk.value.split("\n");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop();
      for (const line of lines) {
        if (line.startsWith("data: ")) yield parse(line.slice("data: ".length));
      }
    }
  } finally {
    clearTimeout(timer);
  }
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// An integer label can be too long for a JavaScript number, and then keeps its digits as text.
function parse(text) {
  if (!/\d{16}[,\]]/.test(text)) return JSON.parse(text);
  return JSON.parse(text, function (_, value, context) {
    return Array.isArray(this) && /^-?\d{16,}$/.test(context?.source) ? context.source : value;
  });
}

function askForKey() {
  const form = byId("key-form");
  byId("key-error").textContent = hasKey() ? "The service does not know that key." : "";
  form.hidden = false;
  byId("key").focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("key", byId("key").value.trim());
      form.reset();
      form.hidden = true;
      asking = null;
      resolve();
    };
  });
}
