// The sortable table of a job with several results: one for each graph, or for each point of a frontier.

import { button, byId, html, tableRow } from "./dom.js";
import * as words from "./words.js";

const ROWS_AT_ONCE = 100;

// `actions` gives the buttons of the result at an index.
export function showResults(results, actions) {
  const columns = columnsFor(results);
  const order = results.map((_, index) => index);
  let sorted = { column: columns[0], direction: 1 };
  let rowsShown = ROWS_AT_ONCE;

  function sortBy(column) {
    sorted = { column, direction: sorted.column === column ? -sorted.direction : 1 };
    const key = (index) => column.value(results[index], index) ?? Infinity;
    order.sort((first, second) => sorted.direction * (key(first) - key(second)) || first - second);
    draw();
    byId("results").querySelector("[aria-sort] button").focus();
  }

  function title(column) {
    const state = column === sorted.column ? { "aria-sort": sorted.direction > 0 ? "ascending" : "descending" } : {};
    return html("th", state, button(column.title, () => sortBy(column)));
  }

  function draw() {
    const titles = html("tr", {}, columns.map(title), html("th", {}, "Certificate"));
    const rows = order.slice(0, rowsShown).map((index) => {
      const cells = columns.map((column) => cellText(column, results[index], index));
      return tableRow("td", [...cells, actions(index)]);
    });
    byId("results").replaceChildren(html("thead", {}, titles), html("tbody", {}, rows));
    byId("more-results").hidden = rowsShown >= results.length;
  }

  byId("more-results").onclick = () => {
    rowsShown += ROWS_AT_ONCE;
    draw();
  };
  byId("list").hidden = false;
  draw();
}

function cellText(column, result, index) {
  const value = column.value(result, index);
  return value === undefined ? "" : (column.text ?? String)(value, result);
}

function columnsFor(results) {
  const graph = [
    { title: "Vertices", value: (result) => result.graph.vertices },
    { title: "Edges", value: (result) => result.graph.edges },
  ];
  const frontier = [{ title: "Risk aversion", value: (result) => result.options.risk_aversion }];
  const boundNames = new Set(results.flatMap((result) => Object.keys(result.bounds)));
  return [
    { title: "Number", value: (_, index) => index + 1 },
    ...(results[0].graph ? graph : frontier),
    { title: "Lower", value: (result) => result.lower_bound, text: words.atLeast },
    { title: "Upper", value: (result) => result.upper_bound, text: words.atMost },
    { title: "Optimal", value: (result) => Number(result.optimal), text: (value) => (value ? "yes" : "no") },
    ...[...boundNames].map((name) => ({
      title: words.boundName(name),
      value: (result) => result.bounds[name]?.value,
      text: words.boundFigure,
    })),
  ];
}
