// A finished job's request, as a curl command and as Python.

import { BASE, hasKey } from "./api.js";

const DEFAULTS = { time_limit: 600, solver: "native", seed: 0, target: null, format: null, weight_attribute: null };

const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;
const fileName = (job) => (job.name ?? "graph.txt").replace(/[\p{Cc}/\\]/gu, "_");

export function asCurl(job) {
  const query = new URLSearchParams(options(job).map(([name, value]) => [name, value ?? "none"]));
  const address = new URL(`v1/${job.problem}?${String(query).replaceAll("%2C", ",")}`, BASE);
  const key = hasKey() ? ' -H "Authorization: Bearer $THETABOUND_API_KEY"' : "";
  return `curl${key} --data-binary ${shellWord(`@./${fileName(job)}`)} ${shellWord(address.href)}`;
}

export function asPython(job) {
  const named = options(job).map(([name, value]) => `${name}=${value === null ? "None" : JSON.stringify(value)}`);
  const call = `thetabound.${job.problem.replace("-", "_")}(${[JSON.stringify(fileName(job)), ...named].join(", ")})`;
  return `import thetabound\n\nprint(${call})`;
}

function options(job) {
  const given = (job.result ?? job.results[0]).options;
  const changed = Object.keys(DEFAULTS).filter((name) => given[name] !== DEFAULTS[name]);
  return [["bounds", given.bounds.join(",")], ...changed.map((name) => [name, given[name]])];
}
