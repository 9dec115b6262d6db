// Shows one job, from its place in the queue to its answer.

import { call, fetchJson, follow } from "./api.js";
import { boundsAxis, closingPlot } from "./charts.js";
import { byId, download, html } from "./dom.js";
import { drawGraph } from "./drawing.js";
import { asCurl, asPython } from "./snippets.js";
import * as words from "./words.js";

const LARGEST_DRAWN = 1_500_000;
const MOST_LABELS = 200;

let watching = new AbortController();

// Resolves when the job has finished, or another has taken its place.
export async function openJob(id) {
  watching.abort();
  const { signal } = (watching = new AbortController());
  byId("job").hidden = !id;
  if (!id) return;
  for (const part of ["headline", "status", "reading", "warnings", "job-error", "plot", "drawing"]) {
    byId(part).replaceChildren();
  }
  for (const part of ["running", "answer", "actions", "snippet"]) byId(part).hidden = true;
  const history = [];
  await reporting(() => follow(id, signal, (job) => show(job, history, signal)));
}

function show(job, history, signal) {
  const first = !byId("headline").textContent;
  byId("headline").textContent = words.headline(job);
  byId("status").textContent = words.status(job);
  byId("reading").textContent = words.reading(job);
  byId("job-error").textContent = job.error?.detail ?? "";
  const warnings = job.result?.warnings ?? job.input?.warnings ?? [];
  byId("warnings").replaceChildren(...warnings.map((warning) => html("li", {}, `Warning: ${warning}`)));
  byId("running").hidden = Boolean(job.finished_at);
  onClick("cancel", () => call(`v1/jobs/${job.id}/cancel`, { method: "POST" }));
  if (first) byId("headline").focus();
  if (job.progress?.bound) {
    // Only the moments at which an end moves are kept, and the latest one.
    const isFlat = (point) => ["lower_bound", "upper_bound"].every((end) => point[end] === job.progress[end]);
    if (history.length > 1 && history.slice(-2).every(isFlat)) history.pop();
    history.push(job.progress);
    byId("plot").replaceChildren(closingPlot(history, byId("plot").clientWidth));
  }
  if (job.result?.graph) reporting(() => showAnswer(job, signal));
  if (job.result ?? job.results?.length) offerActions(job);
}

async function showAnswer({ id, problem, result }, signal) {
  const solution = words.SOLUTIONS[problem];
  byId("answer").hidden = false;
  byId("axis").replaceChildren(boundsAxis(result, byId("axis").clientWidth));
  const row = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  const rows = Object.entries(result.bounds).map(([name, bound]) => [
    words.boundName(name) + (bound.cuts ? `, ${words.counted(bound.cuts, "cut")}` : ""),
    words.boundFigure(bound.value, result),
    bound.stop_reason.replace("_", " "),
    bound.seconds.toFixed(2),
  ]);
  const titles = row("th", ["Bound", "Value", "Stop", "Seconds"]);
  byId("bounds").replaceChildren(titles, ...rows.map((cells) => row("td", cells)));
  const more = result.witness.length > MOST_LABELS ? ` and ${result.witness.length - MOST_LABELS} more` : "";
  const labels = result.witness.slice(0, MOST_LABELS).join(", ") || "none";
  byId("witness").replaceChildren(html("strong", {}, `The ${solution} found: `), labels + more);
  if (result.graph.vertices + result.graph.edges > LARGEST_DRAWN) {
    byId("drawing").replaceChildren(html("figcaption", {}, "The graph is too large to draw."));
    return;
  }
  const graph = await fetchJson(`v1/jobs/${id}/graph`, { signal });
  byId("drawing").replaceChildren(...drawGraph(graph, result.witness, solution));
}

function offerActions(job) {
  byId("actions").hidden = false;
  byId("save-certificate").hidden = job.problem === "verify" || !job.result;
  byId("copy-curl").hidden = byId("copy-python").hidden = !job.input;
  const text = JSON.stringify(job.result ?? job.results, null, 2);
  onClick("save-result", () => download(new Blob([text], { type: "application/json" }), `${job.id}.json`));
  onClick("save-certificate", async () =>
    download(await (await call(`v1/jobs/${job.id}/certificate`)).blob(), `${job.id}.cert`),
  );
  onClick("copy-curl", () => copy(asCurl(job)));
  onClick("copy-python", () => copy(asPython(job)));
}

// The text is shown too, since a page that is served over plain HTTP has no clipboard.
async function copy(text) {
  byId("snippet").hidden = false;
  byId("snippet").textContent = text;
  getSelection().selectAllChildren(byId("snippet"));
  await navigator.clipboard?.writeText(text).catch(() => {});
}

function onClick(id, action) {
  byId(id).onclick = () => reporting(action);
}

async function reporting(action) {
  try {
    await action();
  } catch (error) {
    if (error.name !== "AbortError") byId("job-error").textContent = error.message;
  }
}
