// The public API. A request that needs a key asks for one, and is then sent again.

import { byId } from "./dom.js";

export const BASE = new URL("..", import.meta.url);
export const hasKey = () => sessionStorage.getItem("key") !== null;

const RETRY_MILLISECONDS = 1500;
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
    const response = await fetch(new URL(path, BASE), { ...options, headers: { ...options.headers, ...key } });
    if (response.ok) return response;
    if (response.status !== 401) {
      const problem = await response.json().catch(() => ({}));
      throw new Refusal(problem.detail ?? `the service answered ${response.status}`, response.status);
    }
    await (asking ??= askForKey());
  }
}

export const fetchJson = async (path, options) => parse(await (await call(path, options)).text());

// Gives each state of a job to `show` until it has finished, and outlasts a restart of the service.
export async function follow(id, signal, show) {
  while (!signal.aborted) {
    try {
      const response = await call(`v1/jobs/${encodeURIComponent(id)}/events`, { signal });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let text = "", chunk; !(chunk = await reader.read()).done; ) {
        const events = (text + chunk.value).split("\n\n");
        text = events.pop();
        for (const event of events.filter((line) => line.startsWith("data: "))) {
          const job = parse(event.slice("data: ".length));
          show(job);
          if (job.finished_at) return;
        }
      }
    } catch (error) {
      if (error instanceof Refusal && error.status < 500) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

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
