// The table of recent jobs, a page at a time.

import { call, fetchJson } from "./api.js";
import { button, byId, html, tableRow } from "./dom.js";
import * as words from "./words.js";

const JOBS_A_PAGE = 10;
const REFRESH_MILLISECONDS = 3000;
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "short", timeStyle: "medium" });

// The cursor of each page up to the one that is shown. The first page has none.
let cursors = [];
let shownJobs = "";
let latestRequest = 0;
let onDeleted = () => {};

export function setUpRecent(whenDeleted) {
  onDeleted = whenDeleted;
  byId("newer").onclick = () => {
    cursors.pop();
    refreshRecent();
  };
  setInterval(() => document.hidden || byId("recent").hidden || refreshRecent(), REFRESH_MILLISECONDS);
}

export function showNewest() {
  cursors = [];
}

export async function refreshRecent() {
  const request = ++latestRequest;
  const cursor = cursors.length ? `&cursor=${cursors.at(-1)}` : "";
  try {
    const page = await fetchJson(`v1/jobs?limit=${JOBS_A_PAGE}${cursor}`);
    if (request === latestRequest) show(page);
  } catch (error) {
    byId("recent-error").textContent = `This list may be out of date: ${error.message}.`;
  }
}

function show({ jobs, next_cursor }) {
  if (!jobs.length && cursors.length) return byId("newer").onclick();
  byId("recent-error").textContent = "";
  byId("recent").hidden = !jobs.length;
  byId("newer").disabled = !cursors.length;
  byId("older").disabled = !next_cursor;
  byId("older").onclick = () => {
    if (cursors.at(-1) !== next_cursor) cursors.push(next_cursor);
    refreshRecent();
  };
  // A table that is built again loses the keyboard's place in it.
  const summary = JSON.stringify(jobs.map((job) => [job.id, job.state, job.waiting_for]));
  if (summary === shownJobs) return;
  shownJobs = summary;
  const owner = (cell) => (jobs.some((job) => job.owner) ? [cell] : []);
  const titles = tableRow("th", ["Job", ...owner("Owner"), "State", "Optimum", "Submitted", "Took", ""]);
  const rows = jobs.map((job) => {
    const name = job.name ?? job.id.slice(0, 8);
    return tableRow("td", [
      html("a", { href: `#job=${job.id}` }, `${name}: ${job.problem}`),
      ...owner(job.owner ?? ""),
      job.waiting_for === "worker" ? "waits for a worker" : job.state,
      outcome(job),
      html("time", { datetime: job.created_at }, TIME.format(new Date(job.created_at))),
      took(job),
      button("Delete", () => remove(job, name), { "aria-label": `Delete ${name}` }),
    ]);
  });
  byId("recent-jobs").replaceChildren(titles, ...rows);
}

function outcome({ problem, result, total }) {
  if (total) return `list of ${total.toLocaleString("en")}`;
  if (!result) return "";
  if (problem === "verify") return result.valid ? "valid" : "rejected";
  return words.provenSpan(result);
}

function took({ started_at, finished_at }) {
  if (!started_at || !finished_at) return "";
  return words.duration((new Date(finished_at) - new Date(started_at)) / 1000);
}

async function remove(job, name) {
  if (!confirm(`Delete ${name}, with its input and results?`)) return;
  try {
    await call(`v1/jobs/${job.id}`, { method: "DELETE" });
    onDeleted(job.id);
    await refreshRecent();
  } catch (error) {
    byId("recent-error").textContent = `${name} was not deleted: ${error.message}.`;
  }
}
