// A finished job's request, as a curl command and as Python.

import { BASE, hasKey } from "./api.js";

// A job of an earlier release does not say which options it was given, so all that matter are named.
const USUAL_OPTIONS = ["bounds", "time_limit", "solver", "seed", "target", "format", "weight_attribute", "weights"];

const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;
const fileName = (job) => (job.name ?? "graph.txt").replace(/[\p{Cc}/\\]/gu, "_");

export function asCurl(job) {
  const asText = (name, value) => {
    if (name === "bounds") return value.join(",");
    return typeof value === "object" && value ? JSON.stringify(value) : (value ?? "none");
  };
  const query = new URLSearchParams(options(job).map(([name, value]) => [name, asText(name, value)]));
  const address = new URL(`v1/${job.problem}`, BASE);
  address.search = String(query).replaceAll("%2C", ",");
  const key = hasKey() ? ' -H "Authorization: Bearer $THETABOUND_API_KEY"' : "";
  return `curl${key} --data-binary ${shellWord(`@./${fileName(job)}`)} ${shellWord(address.href)}`;
}

export function asPython(job) {
  const literal = (value) => ({ null: "None", true: "True", false: "False" })[JSON.stringify(value)];
  const named = options(job).map(([name, value]) => `${name}=${literal(value) ?? JSON.stringify(value)}`);
  const name = job.problem.replace("-", "_") + (job.results ? "_many" : "");
  const call = `thetabound.${name}(${[JSON.stringify(fileName(job)), ...named].join(", ")})`;
  return `import thetabound\n\n${job.results ? `for result in ${call}:\n    print(result)` : `print(${call})`}`;
}

// Naming the default's bounds would ask for more than the default does, so only what was given is repeated.
function options(job) {
  const inEffect = (job.result ?? job.results[0]).options;
  const names = (job.given_options ?? USUAL_OPTIONS).filter((name) => name in inEffect);
  return names.map((name) => [name, inEffect[name]]).filter(([name, value]) => value !== null || name === "time_limit");
}
