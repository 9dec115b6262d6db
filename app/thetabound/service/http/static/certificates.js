// Downloading and checking the certificate of a job, or of one of its several results.

import { call, fetchJson, follow } from "./api.js";
import { byId, download } from "./dom.js";
import * as words from "./words.js";

export async function saveCertificate(job, index = 0) {
  const response = await call(`v1/jobs/${job.id}/certificate?index=${index}`);
  download(await response.blob(), job.total ? `${job.id}-${index + 1}.cert` : `${job.id}.cert`);
}

export async function checkCertificate(job, signal, index = 0) {
  const place = byId("verdict");
  const say = (text) => (place.textContent = (job.total ? `Number ${index + 1}. ` : "") + text);
  say("Checking the certificate…");
  place.scrollIntoView({ block: "nearest" });
  try {
    const request = { method: "POST", headers: { Prefer: "respond-async" }, signal };
    const started = await fetchJson(`v1/jobs/${job.id}/verify?index=${index}`, request);
    const onOutage = (cause) => say(`The check is out of sight: ${cause}.`);
    const check = await follow(started.id, signal, (state) => say(`Checking. ${words.status(state)}`), onOutage);
    if (check.result) say(`${words.verdict(check.result)}.`);
    else say(`There is no verdict: ${check.error?.detail ?? "the check was cancelled"}.`);
  } catch (error) {
    if (!signal.aborted) say(`There is no verdict: ${error.message}.`);
  }
}
