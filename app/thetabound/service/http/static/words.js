// Results in words. Figures are rounded outward, so that what is shown is still true.

const DIGITS = 6;
const ENCLOSURE_DIGITS = 12;
const NAMES = { theta_plus: "θ⁺", theta: "θ", theta_prime: "θ′" };

export const SOLUTIONS = { clique: "clique", "stable-set": "stable set" };
export const boundName = (name) => NAMES[name] ?? name;
export const atMost = (value) => outward(value, 1);
export const atLeast = (value) => outward(value, -1);
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

export const boundFigure = (value, ends) =>
  value > ends.lower_bound ? atMost(value) : value < ends.upper_bound ? atLeast(value) : String(value);

export const enclosure = ([low, high]) =>
  `[${outward(low, -1, ENCLOSURE_DIGITS)}, ${outward(high, 1, ENCLOSURE_DIGITS)}]`;

export function interval({ lower_bound, upper_bound }) {
  const [lower, upper] = [atLeast(lower_bound), atMost(upper_bound)];
  return lower === upper ? lower : `between ${lower} and ${upper}`;
}

// Only what is proven of a result or a verdict. A witness that meets Ay = b up to rounding proves nothing.
export function provenSpan(answer) {
  const warned = answer.warnings.some((warning) => warning.includes("the witness meets Ay = b"));
  if (answer.witness_proven ?? !warned) return interval(answer);
  const isMaximum = answer.options?.maximize || answer.problem === "portfolio";
  // A verdict of an earlier release does not say which end is which.
  if (!answer.options) return "bounded on one side only";
  return isMaximum ? `at most ${atMost(answer.upper_bound)}` : `at least ${atLeast(answer.lower_bound)}`;
}

export function headline(job) {
  if (job.results) {
    const count = job.results.length;
    const all = count < job.total ? `${count.toLocaleString("en")} of ${counted(job.total, "result")}` : null;
    return all ?? counted(count, "result");
  }
  if (job.result && job.problem === "verify") return verdict(job.result);
  const solution = SOLUTIONS[job.problem];
  const running = job.progress?.bound ? job.progress : null;
  if (!job.result && !running) {
    return { queued: "Waiting", running: "Running", failed: "Failed", cancelled: "Cancelled" }[job.state];
  }
  // Whether a quadratic program's witness is proven is known only at the end.
  if (!solution) return job.result ? `The optimum is ${provenSpan(job.result)}: proven` : "Running";
  const span = interval(job.result ?? running);
  if (job.input.weighted) return `The heaviest ${solution} weighs ${span}: proven`;
  return `The largest ${solution} has ${span} ${span === "1" ? "vertex" : "vertices"}: proven`;
}

export function verdict(answer) {
  if (!answer.valid) return `The certificate is rejected: ${answer.reason}`;
  return `The certificate is valid: the optimum of this ${answer.problem} problem is ${provenSpan(answer)}`;
}

export function status(job) {
  const { progress, result } = job;
  if (job.waiting_for === "worker") return "It waits for a worker, since none is running.";
  if (job.state === "queued") return `Number ${job.queue_position} in the queue.`;
  if (job.state === "cancelled" && result) return "Cancelled. These are the bounds that were proven by then.";
  if (job.state === "cancelled" && job.results) return "Cancelled. These results were finished by then.";
  if (result?.optimal === false) return gapAdvice(job);
  if (result?.valid) return certificateChoices(result);
  if (!progress) return "";
  if (job.problem === "verify") return `${progress.completed}% of the certificate is checked.`;
  if (progress.total) return `${progress.completed} of ${progress.total} done.`;
  const leaves = progress.leaves === null ? "" : `, with ${counted(progress.leaves, "leaf", "leaves")} left`;
  return `Working on ${boundName(progress.bound)} after ${Math.round(progress.elapsed)} s${leaves}.`;
}

function gapAdvice({ input, result }) {
  const reasons = Object.values(result.bounds).map((bound) => bound.stop_reason);
  if (reasons.includes("time_limit")) return "The time limit came before the gap closed.";
  if (!input || reasons.includes("target")) return "A gap is left.";
  return "A gap is left. Tick branch to go on until it is closed.";
}

function certificateChoices({ options = {} }) {
  const choices = Object.entries(options).map(([name, value]) =>
    name === "weights" ? "its own weights" : `${name} = ${JSON.stringify(value)}`,
  );
  return choices.length ? `The certificate chose ${choices.join(", ")}.` : "";
}

export function reading({ name, input, total }) {
  if (!input) return name ?? "";
  const subject = total ? `The first graph of ${name ?? "the file"}` : (name ?? "The graph");
  const counts = `${counted(input.vertices, "vertex", "vertices")}, ${counted(input.edges, "edge")}`;
  const columns = input.columns ? `, from the columns ${input.columns.join(" and ")}` : "";
  return `${subject} was read as ${input.format}: ${counts}${input.weighted ? ", weighted" : ""}${columns}.`;
}

export function sample({ input }) {
  const edges = (input?.first_edges ?? []).map(([first, second]) => `${first} – ${second}`);
  const weights = (input?.first_weights ?? []).map(([vertex, weight]) => `${vertex} weighs ${weight}`);
  const sentence = (title, items) => (items.length ? [`${title}: ${items.join("; ")}.`] : []);
  return [...sentence("First edges", edges), ...sentence("First weights", weights)].join(" ");
}

export function duration(seconds) {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  return seconds < 3600 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function outward(value, direction, digits = DIGITS) {
  if (Number.isInteger(value)) return String(value);
  const near = Number(value.toPrecision(digits));
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - digits + 1);
  // Equality is not enough: a short decimal and its double can lie on different sides of the truth.
  const isSafe = direction * (near - value) > 0 || (near === value && Number.isInteger(value * 1024));
  return String(isSafe ? near : Number((near + direction * step).toPrecision(digits)));
}
