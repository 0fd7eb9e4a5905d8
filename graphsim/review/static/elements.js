// Keys are users' text. They reach the page as text nodes only, never as markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// <bdi> keeps a right-to-left key from reordering its surroundings.
export function named(key, title) {
  return title ? [html("bdi", {}, title), html("small", {}, key)] : [html("bdi", {}, key)];
}

export const amount = (value) => value.toLocaleString("en", { maximumFractionDigits: 1 });
