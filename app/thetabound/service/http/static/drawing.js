// The graph with its witness marked: as dots and lines, or as a matrix when it is large.

import { html, svg } from "./dom.js";

const MOST_DOTS = 40;
const MOST_CELLS = 500;
const SIZE = 340;
const SPRING_STEPS = 300;

export function drawGraph(graph, witness, solution) {
  const chosen = new Set(witness);
  const order = [...witness, ...graph.vertices.filter((label) => !chosen.has(label))];
  const places = new Map(order.map((label, place) => [label, place]));
  const edges = graph.edges.map((edge) => edge.map((label) => places.get(label)));
  const small = order.length <= MOST_DOTS;
  const caption = small
    ? `The graph, with the ${solution} in orange.`
    : `The adjacency matrix. The ${solution} comes first, in the orange frame.`;
  const picture = small ? dots(order, edges, witness.length) : matrix(order.length, edges, witness.length);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", caption);
  return [picture, html("figcaption", {}, caption)];
}

function dots(labels, edges, marked) {
  const points = springLayout(labels.length, edges);
  const isInside = (edge) => Math.max(...edge) < marked;
  const lines = edges.toSorted((first, second) => isInside(first) - isInside(second)).map((edge) =>
    svg("path", { class: isInside(edge) ? "lower" : "rule", d: `M${points[edge[0]]}L${points[edge[1]]}` }),
  );
  const vertices = points.flatMap(([x, y], place) => {
    const [label, kind] = [String(labels[place]), place < marked ? "lower" : "plain"];
    const short = label.length > 9 ? `${label.slice(0, 8)}…` : label;
    return [
      svg("circle", { class: kind, cx: x, cy: y, r: place < marked ? 7 : 4 }, svg("title", {}, label)),
      svg("text", { x, y: y - 11, "text-anchor": "middle" }, short),
    ];
  });
  return svg("svg", { viewBox: `0 0 ${SIZE} ${SIZE}` }, lines, vertices);
}

// Fruchterman and Reingold's layout, from a circle, with a pull to the centre for what is not connected.
function springLayout(count, edges) {
  const points = Array.from({ length: count }, (_, place) => [Math.cos(2.4 * place), Math.sin(2.4 * place)]);
  for (let step = SPRING_STEPS; step > 0; step--) {
    const forces = points.map(([x, y]) => [-x / 2, -y / 2]);
    const push = (from, to, strength) => {
      const apart = [points[to][0] - points[from][0], points[to][1] - points[from][1]];
      for (const axis of [0, 1]) forces[to][axis] += apart[axis] * strength(Math.hypot(...apart) + 1e-6);
    };
    points.forEach((_, from) => points.forEach((_, to) => push(from, to, (distance) => distance ** -2)));
    for (const [first, second] of edges) {
      push(first, second, (distance) => -distance);
      push(second, first, (distance) => -distance);
    }
    forces.forEach((force, place) => {
      const share = Math.min(1, (0.3 * step) / SPRING_STEPS / (Math.hypot(...force) + 1e-9));
      for (const axis of [0, 1]) points[place][axis] += force[axis] * share;
    });
  }
  const reach = Math.max(1, ...points.flat().map(Math.abs));
  return points.map((point) => point.map((value) => SIZE / 2 + ((SIZE / 2 - 34) * value) / reach));
}

function matrix(count, edges, marked) {
  const side = Math.min(count, MOST_CELLS);
  // Where many vertices share a cell, the witness still gets enough cells to be seen.
  const frame = Math.min(marked, Math.max(Math.round((marked * side) / count), side / 10));
  const cell = (place) =>
    Math.floor(place < marked ? (place * frame) / marked : frame + ((place - marked) * (side - frame)) / (count - marked));
  const zoom = Math.ceil(MOST_CELLS / side);
  const canvas = html("canvas", { width: side * zoom, height: side * zoom });
  const pen = canvas.getContext("2d");
  const filled = new Uint8Array(side * side);
  for (const [first, second] of edges) filled[cell(first) * side + cell(second)] = filled[cell(second) * side + cell(first)] = 1;
  // These two show on a light and on a dark page alike.
  const [orange, grey] = ["#e0731f", "#8993a3"];
  filled.forEach((isEdge, index) => {
    const [row, column] = [Math.floor(index / side), index % side];
    pen.fillStyle = Math.max(row, column) < frame ? orange : grey;
    if (isEdge) pen.fillRect(column * zoom, row * zoom, zoom, zoom);
  });
  pen.strokeStyle = orange;
  pen.lineWidth = 3;
  pen.strokeRect(1, 1, frame * zoom - 1, frame * zoom - 1);
  return canvas;
}
