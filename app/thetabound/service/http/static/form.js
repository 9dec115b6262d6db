// The request form. A file, pasted edges and an example replace one another.

import { fetchJson } from "./api.js";
import { byId, html } from "./dom.js";
import { EXAMPLES } from "./examples.js";

const [form, file, edges, example] = ["request", "file", "edges", "example"].map(byId);

export function setUpForm(onJob) {
  example.append(...Object.keys(EXAMPLES).map((name) => html("option", {}, name)));
  file.onchange = () => (edges.value = example.value = "");
  edges.oninput = () => (file.value = example.value = "");
  example.onchange = () => {
    file.value = "";
    edges.value = EXAMPLES[example.value]?.() ?? "";
  };
  takeDrops();
  form.onsubmit = async (event) => {
    event.preventDefault();
    byId("request-error").textContent = "";
    byId("solve").disabled = true;
    try {
      onJob(await submit());
    } catch (error) {
      byId("request-error").textContent = error.message;
    }
    byId("solve").disabled = false;
  };
}

function submit() {
  const [chosen, body] = [new FormData(form), new FormData()];
  const bounds = chosen.getAll("bounds").join(",");
  if (!file.files.length && !edges.value.trim()) throw new Error("Choose a file, paste edges or pick an example.");
  if (!bounds) throw new Error("Choose at least one bound.");
  body.append("file", file.files[0] ?? new File([`${edges.value}\n`], "graph.txt"));
  // The default is left to the service, which turns to branch for a graph that is too large for an SDP.
  if (bounds !== "theta_prime,cved") body.append("bounds", bounds);
  body.append("time_limit", byId("time-limit").value);
  return fetchJson(`v1/${chosen.get("problem")}`, { method: "POST", body, headers: { Prefer: "respond-async" } });
}

function takeDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      if (event.dataTransfer.files.length !== 1) {
        byId("request-error").textContent = "Drop one file at a time.";
        return;
      }
      file.files = event.dataTransfer.files;
      file.onchange();
      byId("solve").focus();
    });
  }
}
