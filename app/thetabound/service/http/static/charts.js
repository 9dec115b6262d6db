// The live plot of the two ends, and the axis that holds the witness and the bounds.

import { svg } from "./dom.js";
import { atLeast, atMost, boundName, interval } from "./words.js";

const LABEL_ROW = 19;

export function closingPlot(history, width) {
  const [height, right, top, bottom] = [200, width - 70, 14, 172];
  const last = history.at(-1);
  // The first upper ends can be as large as the graph, and would flatten the rest.
  const floor = Math.min(...history.map((point) => point.lower_bound));
  const ceiling = Math.min(history[0].upper_bound, last.upper_bound + 1.5 * (last.upper_bound - floor));
  const x = (point) => 2 + ((right - 2) * point.elapsed) / (last.elapsed || 1);
  const y = (value) => bottom - ((bottom - top) * (Math.min(value, ceiling) - floor)) / (ceiling - floor || 1);
  const steps = (end) =>
    history.map((point, index) => (index ? `H${x(point)}V` : `M${x(point)} `) + y(point[end])).join("");
  const upperLabel = Math.min(y(last.upper_bound), y(last.lower_bound) - 14);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `The optimum is ${interval(last)}` },
    svg("path", { class: "rule", d: `M1 0V${bottom + 8}H${right}` }),
    svg("path", { class: "upper", d: steps("upper_bound") }),
    svg("path", { class: "lower", d: steps("lower_bound") }),
    svg("text", { class: "upper", x: right + 6, y: upperLabel + 4 }, `≤ ${atMost(last.upper_bound)}`),
    svg("text", { class: "lower", x: right + 6, y: y(last.lower_bound) + 4 }, `≥ ${atLeast(last.lower_bound)}`),
    svg("text", { class: "plain", x: 0, y: height - 4 }, "0 s"),
    svg("text", { class: "plain", x: right, y: height - 4, "text-anchor": "end" }, `${last.elapsed.toFixed(1)} s`),
  );
}

export function boundsAxis(result, width) {
  const bounds = Object.entries(result.bounds).sort(([, first], [, second]) => first.value - second.value);
  const marks = [
    { text: `witness ${atLeast(result.lower_bound)}`, value: result.lower_bound, kind: "lower" },
    ...bounds.map(([name, { value }]) => ({ text: `${boundName(name)} ${atMost(value)}`, value, kind: "upper" })),
  ];
  // Values that agree to within the tolerance should not be spread over the whole axis.
  const span = Math.max(marks.at(-1).value - result.lower_bound, 0.01 * result.lower_bound) || 1;
  const x = (value) => 10 + ((width - 20) * (value - result.lower_bound)) / span;
  const level = LABEL_ROW * bounds.length + 12;
  // A label points to the middle, so the outer marks go higher, where no other mark's line crosses them.
  const onLeft = bounds.filter(([, { value }]) => x(value) < width / 2).length;
  const rank = (index) => (index <= onLeft ? index : marks.length - index + onLeft);
  const drawn = marks.map(({ text, value, kind }, index) => {
    const [left, row] = [x(value) < width / 2, index ? LABEL_ROW * rank(index) - 4 : level + 26];
    const label = { class: kind, x: x(value) + (left ? 6 : -6), y: row, "text-anchor": left ? "start" : "end" };
    return [
      svg("path", { class: "rule", d: `M${x(value)} ${level}V${index ? row - 10 : row}` }),
      svg("circle", { class: kind, cx: x(value), cy: level, r: index ? 4 : 7 }),
      svg("text", label, text),
    ];
  });
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${level + 40}`, role: "img", "aria-label": marks.map((mark) => mark.text).join(", ") },
    svg("path", { class: "rule", d: `M0 ${level}H${width}` }),
    svg("rect", { class: "span", x: 10, y: level - 6, width: x(result.upper_bound) - 10, height: 12 }),
    drawn.flat(),
  );
}
