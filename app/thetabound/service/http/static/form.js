// The request form. A file, pasted edges and an example replace one another.

import { fetchJson } from "./api.js";
import { byId, html } from "./dom.js";
import { EXAMPLES } from "./examples.js";

const [form, file, edges, example] = ["request", "file", "edges", "example"].map(byId);
// The fields that /v1/verify takes too. Each is named as in the API, which ignores those that are empty.
const SHARED_FIELDS = ["format", "columns", "weight_attribute", "weights", "time_limit"];

// `onStart` is called as a request leaves, so that no earlier answer stands beside its error.
export function setUpForm(onStart, onJob) {
  example.append(...Object.keys(EXAMPLES).map((name) => html("option", {}, name)));
  file.onchange = () => (edges.value = example.value = "");
  edges.oninput = () => (file.value = example.value = "");
  example.onchange = () => {
    file.value = "";
    edges.value = EXAMPLES[example.value]?.() ?? "";
  };
  takeDrops(onStart);
  form.onsubmit = async (event) => {
    event.preventDefault();
    onStart();
    byId("solve").disabled = byId("verify").disabled = true;
    try {
      onJob(await submit(event.submitter === byId("verify")));
    } catch (error) {
      showError(error.message);
    }
    byId("solve").disabled = byId("verify").disabled = false;
  };
}

function submit(isVerify) {
  const chosen = new FormData(form);
  const body = new FormData();
  if (!file.files.length && !edges.value.trim()) throw new Error("Choose a file, paste edges or pick an example.");
  body.append("file", file.files[0] ?? new File([`${edges.value}\n`], "graph.txt"));
  // With no bound ticked none is sent, so the page's default is always the service's.
  for (const name of isVerify ? SHARED_FIELDS : [...SHARED_FIELDS, "bounds", "two_sided"]) {
    for (const value of chosen.getAll(name)) body.append(name, value);
  }
  if (isVerify) {
    const [certificate] = byId("certificate").files;
    if (!certificate) throw new Error("Choose a certificate to check.");
    body.append("certificate", certificate);
  }
  const route = isVerify ? "verify" : chosen.get("problem");
  return fetchJson(`v1/${route}`, { method: "POST", body, headers: { Prefer: "respond-async" } });
}

function showError(message) {
  const place = byId("request-error");
  place.textContent = message;
  place.focus({ preventScroll: true });
  place.scrollIntoView({ block: "nearest" });
}

function takeDrops(onStart) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      // A file that is dropped on a chooser, such as that of the weights, is for that chooser.
      const isForChooser = event.target.type === "file";
      document.body.classList.toggle("dropping", type === "dragover" && !isForChooser);
      if (isForChooser) return;
      event.preventDefault();
      if (type !== "drop") return;
      if (event.dataTransfer.files.length !== 1) {
        onStart();
        showError("Drop one file at a time.");
        return;
      }
      file.files = event.dataTransfer.files;
      file.onchange();
      byId("solve").focus();
    });
  }
}
