// Shows one job, from its place in the queue to its answer.

import { call, fetchJson, follow } from "./api.js";
import { checkCertificate, saveCertificate } from "./certificates.js";
import { boundsAxis, closingPlot } from "./charts.js";
import { button, byId, download, html, tableRow } from "./dom.js";
import { drawGraph } from "./drawing.js";
import { showResults } from "./results.js";
import { asCurl, asPython } from "./snippets.js";
import * as words from "./words.js";

const LARGEST_DRAWN = 1_500_000;
const MOST_LABELS = 200;
const FILLED_PARTS = [
  ...["headline", "status", "reading", "sample", "warnings", "job-error", "plot"],
  ...["axis", "bounds", "witness", "drawing", "results", "verdict", "snippet"],
];
const HIDDEN_PARTS = ["running", "answer", "list", "actions", "snippet"];

let watching = new AbortController();

// Resolves when the job has finished, or another has taken its place.
export async function openJob(id) {
  watching.abort();
  watching = new AbortController();
  const { signal } = watching;
  clear();
  byId("job").hidden = !id;
  if (!id) return;
  const history = [];
  try {
    await follow(id, signal, (job) => show(job, history, signal), showOutage);
  } catch (error) {
    if (signal.aborted) return;
    clear();
    byId("job-error").textContent = error.message;
  }
}

function clear() {
  for (const part of FILLED_PARTS) byId(part).replaceChildren();
  for (const part of HIDDEN_PARTS) byId(part).hidden = true;
}

function showOutage(cause) {
  byId("status").textContent = "The job is stored, and this page will pick it up when the service is back.";
  byId("job-error").textContent = `Connection lost: ${cause}.`;
  byId("running").hidden = true;
}

function show(job, history, signal) {
  const isFirst = !byId("headline").textContent;
  byId("headline").textContent = words.headline(job);
  byId("status").textContent = words.status(job);
  byId("reading").textContent = words.reading(job);
  byId("sample").textContent = words.sample(job);
  byId("job-error").textContent = job.error?.detail ?? "";
  const warnings = job.result?.warnings ?? job.input?.warnings ?? [];
  byId("warnings").replaceChildren(...warnings.map((warning) => html("li", {}, `Warning: ${warning}`)));
  byId("running").hidden = Boolean(job.finished_at);
  onClick("cancel", () => call(`v1/jobs/${job.id}/cancel`, { method: "POST" }));
  if (isFirst) byId("headline").focus();
  if (job.input && job.progress?.bound) plot(job.progress, history);
  if (job.result && job.result.valid !== false) showBounds(job.result);
  if (job.result?.graph) reporting(() => showWitness(job, signal));
  if (job.results?.length) showResults(job.results, (index) => certificateButtons(job, signal, index));
  if (job.result ?? job.results?.length) offerActions(job, signal);
}

// Only the moments at which an end moves are kept, and the latest one.
function plot(progress, history) {
  const isFlat = (point) => ["lower_bound", "upper_bound"].every((end) => point[end] === progress[end]);
  if (history.length > 1 && history.slice(-2).every(isFlat)) history.pop();
  history.push(progress);
  byId("plot").replaceChildren(closingPlot(history, byId("plot").clientWidth));
}

// The bounds of a verdict have only values, and perhaps enclosures.
function showBounds(answer) {
  const bounds = Object.entries(answer.bounds);
  const ifSolved = (cells) => (answer.witness ? cells() : []);
  const titles = tableRow("th", ["Bound", "Value", ...ifSolved(() => ["Stop", "Seconds"])]);
  const rows = bounds.flatMap(([name, bound]) => {
    const row = tableRow("td", [
      words.boundName(name) + (bound.cuts ? `, ${words.counted(bound.cuts, "cut")}` : ""),
      words.boundFigure(bound.value, answer),
      ...ifSolved(() => [bound.stop_reason.replace("_", " "), bound.seconds.toFixed(2)]),
    ]);
    if (!bound.enclosure) return [row];
    const text = `${words.boundName(name)} lies in ${words.enclosure(bound.enclosure)}`;
    return [row, html("tr", {}, html("td", { colspan: 4, class: "quiet wraps" }, text))];
  });
  byId("bounds").replaceChildren(titles, ...rows);
  byId("answer").hidden = false;
}

async function showWitness({ id, problem, result }, signal) {
  const solution = words.SOLUTIONS[problem];
  byId("axis").replaceChildren(boundsAxis(result, byId("axis").clientWidth));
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

function certificateButtons(job, signal, index) {
  const label = (verb) => ({ "aria-label": `${verb} certificate ${index + 1}` });
  return [
    button("Download", () => reporting(() => saveCertificate(job, index)), label("Download")),
    button("Check", () => checkCertificate(job, signal, index), label("Check")),
  ];
}

function offerActions(job, signal) {
  byId("actions").hidden = false;
  byId("save-certificate").hidden = byId("check-own").hidden = job.problem === "verify" || !job.result;
  byId("copy-curl").hidden = byId("copy-python").hidden = !job.input;
  onClick("save-result", () => {
    const text = JSON.stringify(job.result ?? job.results, null, 2);
    download(new Blob([text], { type: "application/json" }), `${job.id}.json`);
  });
  onClick("save-certificate", () => saveCertificate(job));
  onClick("check-own", () => checkCertificate(job, signal));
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
