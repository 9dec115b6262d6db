// Builds elements. Text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const tableRow = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));

export function button(text, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, text);
  element.onclick = action;
  return element;
}

export function download(blob, name) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) element.append(child);
  return element;
}
