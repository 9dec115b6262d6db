// Example graphs, as edge lists. Each is a rule that says which pairs are joined.

function edgeList(count, joined) {
  const lines = [];
  for (let first = 1; first <= count; first++) {
    for (let second = first + 1; second <= count; second++) {
      if (joined(first - 1, second - 1)) lines.push(`${first} ${second}\n`);
    }
  }
  return lines.join("");
}

const onCycle = (first, second, step) => [step, 5 - step].includes((second - first) % 5);

function petersen(first, second) {
  if (first < 5 !== second < 5) return second === first + 5;
  return onCycle(first, second, first < 5 ? 1 : 2);
}

function pentagons(first, second) {
  return Math.floor(first / 5) !== Math.floor(second / 5) || onCycle(first, second, 1);
}

// Park and Miller's generator, so that the example is the same every time.
function seeded(density) {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647 < density;
}

export const EXAMPLES = {
  "The Petersen graph": () => edgeList(10, petersen),
  "24 pentagons, joined": () => edgeList(120, pentagons),
  "A dense random graph": () => edgeList(200, seeded(0.8)),
};
