// Results in words. Figures are rounded outward, so that what is shown is still true.

const DIGITS = 6;
const NAMES = { theta: "θ", theta_prime: "θ′" };

export const SOLUTIONS = { clique: "clique", "stable-set": "stable set" };
export const boundName = (name) => NAMES[name] ?? name;
export const atMost = (value) => outward(value, 1);
export const atLeast = (value) => outward(value, -1);
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

export const boundFigure = (value, ends) =>
  value > ends.lower_bound ? atMost(value) : value < ends.upper_bound ? atLeast(value) : String(value);

export function interval({ lower_bound, upper_bound }) {
  const [lower, upper] = [atLeast(lower_bound), atMost(upper_bound)];
  return lower === upper ? lower : `between ${lower} and ${upper}`;
}

export function headline(job) {
  const ends = job.result ?? (job.progress?.bound ? job.progress : null);
  if (job.results) return `${counted(job.results.length, "result")}, to download`;
  if (!ends) return { queued: "Waiting", running: "Starting", failed: "Failed", cancelled: "Cancelled" }[job.state];
  if (job.problem === "verify") return ends.valid ? "The certificate is valid" : `Rejected: ${ends.reason}`;
  const [span, solution] = [interval(ends), SOLUTIONS[job.problem]];
  if (!solution) return `The optimum is ${span}: proven`;
  if (job.input.weighted) return `The heaviest ${solution} weighs ${span}: proven`;
  return `The largest ${solution} has ${span} ${span === "1" ? "vertex" : "vertices"}: proven`;
}

export function status(job) {
  const progress = job.progress;
  if (job.state === "queued") return `Number ${job.queue_position} in the queue.`;
  if (job.state === "cancelled" && job.result) return "Cancelled. These are the bounds that were proven by then.";
  if (job.result?.optimal === false) {
    const hint = job.input && !job.result.bounds.branch ? " The bound branch can close it." : "";
    const late = Object.values(job.result.bounds).some((bound) => bound.stop_reason === "time_limit");
    return late ? "The time limit came before the gap closed." : `A gap is left.${hint}`;
  }
  if (!progress) return "";
  if (progress.total) return `${progress.completed} of ${progress.total} done.`;
  const leaves = progress.leaves === null ? "" : `, with ${counted(progress.leaves, "leaf", "leaves")} left`;
  return `Working on ${boundName(progress.bound)} after ${Math.round(progress.elapsed)} s${leaves}.`;
}

export function reading({ name, input }) {
  if (!input) return name ?? "";
  const counts = `${counted(input.vertices, "vertex", "vertices")}, ${counted(input.edges, "edge")}`;
  return `${name ?? "The graph"} was read as ${input.format}: ${counts}${input.weighted ? ", weighted" : ""}.`;
}

function outward(value, direction) {
  if (Number.isInteger(value)) return String(value);
  const near = Number(value.toPrecision(DIGITS));
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - DIGITS + 1);
  // Equality is not enough: a short decimal and its double can lie on different sides of the truth.
  const isSafe = direction * (near - value) > 0 || (near === value && Number.isInteger(value * 1024));
  return String(isSafe ? near : Number((near + direction * step).toPrecision(DIGITS)));
}
