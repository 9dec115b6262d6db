// Ties the form, the job in the address and the list of recent jobs together.

import { byId } from "./dom.js";
import { setUpForm } from "./form.js";
import { openJob } from "./job.js";
import { refreshRecent, setUpRecent, showNewest } from "./recent.js";

const jobInAddress = () => new URLSearchParams(location.hash.slice(1)).get("job");

async function showJobInAddress() {
  byId("request-error").textContent = "";
  refreshRecent();
  await openJob(jobInAddress());
  refreshRecent();
}

function closeJob() {
  if (jobInAddress()) history.pushState(null, "", location.pathname + location.search);
  byId("request-error").textContent = "";
  openJob(null);
}

setUpForm(closeJob, (job) => {
  showNewest();
  location.hash = `job=${job.id}`;
});
setUpRecent((deleted) => deleted === jobInAddress() && closeJob());
addEventListener("hashchange", showJobInAddress);
showJobInAddress();
