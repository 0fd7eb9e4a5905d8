// Why a pair is listed: a picture of the two and their neighbours, and the score's reasons.

import { amount, byId, html, svg } from "./elements.js";

const WIDTH = 640, ROW = 32, BOX = 26, END_WIDTH = 128, MIDDLE_WIDTH = 268, LETTER = 7.4;
const WEIGHT_WIDTH = 34, LEAST_EFFECT = 0.005;

const brief = (value) => value.toLocaleString("en", { notation: "compact" });

function box(x, y, width, text, margin = 0) {
  const letters = [...text], room = Math.floor((width - 2 * margin) / LETTER) - 1;
  const label = letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : text;
  return [
    svg("title", {}, text),
    svg("rect", { x: x - width / 2, y: y - BOX / 2, width, height: BOX, rx: 6 }),
    svg("text", { x, y }, label),
  ];
}

// `side` is -1 for the left node and 1 for the right one.
function link(side, endY, y, weight, total) {
  if (!weight) return [];
  const from = WIDTH / 2 + side * (WIDTH / 2 - END_WIDTH - 1);
  const to = WIDTH / 2 + (side * MIDDLE_WIDTH) / 2, bend = (from + to) / 2;
  const d = `M${from} ${endY}C${bend} ${endY} ${bend} ${y} ${to} ${y}`;
  return [
    svg("path", { d, "stroke-width": 1 + (8 * weight) / total }),
    svg("text", { class: "weight", x: to - (side * WEIGHT_WIDTH) / 2, y }, brief(weight)),
  ];
}

function draw(row, { neighbors, totals }) {
  const height = Math.max(neighbors.length, 1) * ROW + 12, middle = height / 2;
  const groups = neighbors.map(({ key, title, weights }, at) => {
    const y = 6 + ROW * (at + 0.5);
    return svg(
      "g",
      { class: weights.every(Boolean) ? "shared" : "own" },
      ...box(WIDTH / 2, y, MIDDLE_WIDTH, title || key, WEIGHT_WIDTH),
      ...link(-1, middle, y, weights[0], totals[0]),
      ...link(1, middle, y, weights[1], totals[1]),
    );
  });
  const end = (x, text) => svg("g", { class: "end" }, ...box(x, middle, END_WIDTH, text));
  byId("picture").setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
  byId("picture").replaceChildren(
    ...groups,
    end(END_WIDTH / 2 + 1, row.source_title || row.source),
    end(WIDTH - END_WIDTH / 2 - 1, row.target_title || row.target),
  );
}

function overlap({ shared_count, shared_weights, totals }, about) {
  if (!totals.every(Boolean)) return `One of the two has no ${about.unit}.`;
  if (!shared_count) return `They share no ${about.neighbors}, so the score has other grounds.`;
  const shares = totals.map(
    (total, at) => `${Math.round((100 * shared_weights[at]) / total)}% of ${amount(total)}`,
  );
  const shared = `Shared ${about.neighbors}: ${amount(shared_count)}`;
  return `${shared}, with ${shares.join(" and ")} ${about.unit}.`;
}

function reasonRow({ effect, factor, detail }) {
  const size = Math.abs(effect);
  const digits = size < LEAST_EFFECT ? size.toPrecision(1) : size.toFixed(2);
  const signed = `${effect < 0 ? "−" : "+"}${digits}`;
  return html(
    "tr",
    {},
    html("td", { class: `number ${effect > 0 ? "good" : "bad"}` }, effect ? signed : "✕"),
    html("td", {}, factor.replaceAll("_", " "), html("small", {}, detail)),
  );
}

export function showEvidence(row, { picture, reasons }, about) {
  byId("picture").style.display = picture ? "" : "none";
  if (picture) draw(row, picture);
  byId("overlap").textContent = picture ? overlap(picture, about) : "";
  // A reason with no effect on the score is one that keeps the pair off the list.
  const least = about.target_side ? 0 : LEAST_EFFECT; // a busy query's last boosts score less
  const telling = reasons.filter(({ effect }) => !effect || Math.abs(effect) >= least);
  byId("reasons").tBodies[0].replaceChildren(...telling.map(reasonRow));
}
