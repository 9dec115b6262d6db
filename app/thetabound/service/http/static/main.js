// Ties the form, the job in the address and the list of recent jobs together.

import { fetchJson } from "./api.js";
import { byId, html } from "./dom.js";
import { setUpForm } from "./form.js";
import { openJob } from "./job.js";
import { interval } from "./words.js";

const RECENT_JOBS = 8;

async function listRecent() {
  const { jobs } = await fetchJson(`v1/jobs?limit=${RECENT_JOBS}`).catch(() => ({ jobs: [] }));
  const items = jobs.map((job) => {
    const outcome = job.state === "succeeded" && job.result?.optimal !== undefined ? interval(job.result) : job.state;
    const link = html("a", { href: `#job=${job.id}` }, `${job.name ?? job.id.slice(0, 8)}: ${job.problem}`);
    return html("li", {}, link, html("span", { class: "quiet" }, outcome));
  });
  byId("recent-jobs").replaceChildren(...items);
  byId("recent").hidden = !jobs.length;
}

async function route() {
  const id = new URLSearchParams(location.hash.slice(1)).get("job");
  const listed = listRecent();
  await openJob(id);
  await listed;
  if (id) await listRecent();
}

setUpForm((job) => (location.hash = `job=${job.id}`));
addEventListener("hashchange", route);
route();
