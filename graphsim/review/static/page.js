// The list of pairs, and the keys that move through it and decide.

import { amount, byId, html, named } from "./elements.js";
import { showEvidence } from "./evidence.js";

const SEARCH_DELAY_MS = 150, ROWS_AHEAD = 10;
const NOTHING = {
  queue: "Nothing is left to review.",
  search: "Nothing has these words.",
  decided: "Nothing is blocked or pinned.",
};

let about;
let list = { view: "queue", text: "", rows: [], next: null, chosen: 0 };
const steps = []; // for each decision made here, what it replaced
let hasMoved = false; // since the last decision
let work = Promise.resolve();

async function ask(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" } };
  const response = await fetch(path, body && { ...post, body: JSON.stringify(body) }).catch(() => {
    throw new Error("No answer. Is 'graphsim review' still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function say(text, isError = false) {
  byId("message").textContent = text;
  byId("message").className = isError ? "bad" : "";
}

// One after another, so that a key acts on the row that the keys before it led to.
function inTurn(action) {
  work = work.then(action).catch((error) => say(error.message, true));
}

async function open(view, text = "") {
  const opened = { view, text, rows: [], next: 0, chosen: 0 };
  await extend(opened);
  list = opened;
  byId("show-queue").ariaCurrent = view === "queue";
  byId("show-decided").ariaCurrent = view === "decided";
  showRows();
  await choose(0);
  if (view === "queue") showChange().catch((error) => say(error.message, true));
}

const percent = (share) => (share > 0 && share < 0.001 ? "<0.1%" : `${(100 * share).toFixed(1)}%`);

async function showChange() {
  const change = await ask("change");
  byId("change").hidden = !change;
  if (!change) return;
  const lists = `${change.interrupted ? "at least " : ""}${percent(change.lists)}`;
  byId("change").textContent =
    `The last run changed ${lists} of lists, with ${percent(change.traffic)} of traffic`;
  byId("change").title = new Date(1000 * change.computed_at).toLocaleString();
}

async function extend(some) {
  const before = some.rows.length;
  while (some.next !== null && some.rows.length === before) {
    const parameters = new URLSearchParams({ start: some.next, text: some.text });
    const page = await ask(`rows/${some.view}?${parameters}`);
    const isNew = (row) => !some.rows.some((old) => isSamePair(old, row));
    some.rows.push(...page.rows.filter(isNew));
    some.next = page.next;
  }
}

async function showMore() {
  await extend(list);
  showRows();
}

const isSamePair = (a, b) => a.source === b.source && a.target === b.target;
const sourceOf = (row) => (row.source === null ? [`(${about.every})`] : named(row.source, row.source_title));
const targetOf = (row) => (row.target === null ? ["(none)"] : named(row.target, row.target_title));

function scoreOf({ score }) {
  if (score === null) return "";
  return score < 0.1 ? score.toPrecision(2) : score.toFixed(2);
}

function stateOf(row) {
  if (row.barred) return "blocked for all";
  return { block: "blocked", pin: "pinned" }[row.verdict] ?? "";
}

function rowElement(row, at) {
  const state = stateOf(row), isBlocked = state.startsWith("blocked");
  const element = html(
    "tr",
    { class: isBlocked ? "blocked" : "", "aria-selected": at === list.chosen },
    html("td", { class: "source" }, ...sourceOf(row)),
    html("td", { class: "target" }, ...targetOf(row)),
    html("td", { class: "number" }, row.source === null ? "" : amount(row.traffic)),
    html("td", { class: "number" }, scoreOf(row)),
    html("td", { class: `state deciding ${isBlocked ? "bad" : "good"}` }, state),
  );
  element.onclick = () => inTurn(() => choose(at));
  element.ondblclick = () => inTurn(follow);
  return element;
}

function showRows() {
  byId("rows").replaceChildren(...list.rows.map(rowElement));
  byId("empty").textContent = NOTHING[list.view];
  byId("empty").hidden = list.rows.length > 0;
  byId("more").hidden = list.next === null;
}

async function choose(at) {
  hasMoved = true;
  if (at + ROWS_AHEAD >= list.rows.length && list.next !== null) await showMore();
  const elements = byId("rows").children;
  elements[list.chosen]?.setAttribute("aria-selected", false);
  list.chosen = Math.max(0, Math.min(at, list.rows.length - 1));
  elements[list.chosen]?.setAttribute("aria-selected", true);
  elements[list.chosen]?.scrollIntoView({ block: "nearest" });
  showDetail(list.rows[list.chosen]).catch((error) => say(error.message, true));
}

async function showDetail(row) {
  byId("detail").hidden = !row;
  if (!row) return;
  byId("pair").replaceChildren(...sourceOf(row), " → ", ...targetOf(row));
  byId("another").hidden = row.source === null;
  byId("evidence").hidden = row.source === null || row.target === null;
  if (byId("evidence").hidden) return;
  byId("evidence").ariaBusy = true;
  const evidence = await ask("pair", { source: row.source, target: row.target });
  if (row !== list.rows[list.chosen]) return;
  showEvidence(row, evidence, about);
  byId("evidence").ariaBusy = false;
}

// A verdict of null undoes. A source of null stands for every query.
// Returns the pair with its keys as they are stored.
async function store(pair, verdict) {
  const { source, target } = await ask(verdict ?? "undo", pair);
  for (const row of list.rows.filter((row) => row.target === target)) {
    if (source === null) row.barred = verdict !== null;
    else if (row.source === source) row.verdict = verdict;
  }
  showRows();
  const done = { block: "Blocked", pin: "Pinned" }[verdict] ?? "Undid";
  say(`${done} ${source ?? `(${about.every})`} → ${target}`);
  return { source, target };
}

async function decide(verdict, forEveryQuery = false) {
  const row = list.rows[list.chosen];
  if (!about.decides || !row || row.target === null) return;
  if (row.source === null && verdict === "pin") throw new Error("A pin is for one list.");
  const pair = { source: forEveryQuery ? null : row.source, target: row.target };
  const before = pair.source === null ? (row.barred ? "block" : null) : row.verdict;
  await store(pair, verdict);
  if (before !== verdict) steps.push({ pair, before, row });
  await choose(list.chosen + 1);
  hasMoved = false;
}

// The last decision made here; or, once the reader has moved to a decided row, that row's.
async function undo() {
  const row = list.rows[list.chosen];
  let step = steps.at(-1);
  if (row && stateOf(row) && (hasMoved || !step)) {
    const pair = { source: row.barred ? null : row.source, target: row.target };
    step = steps.findLast((one) => isSamePair(one.pair, pair)) ?? { pair, before: null, row };
  }
  if (!step) return say("There is nothing to undo.");
  if (steps.includes(step)) steps.splice(steps.indexOf(step), 1);
  await store(step.pair, step.before);
  const at = list.rows.findIndex((one) => isSamePair(one, step.row));
  if (at >= 0) await choose(at);
  hasMoved = false;
}

async function pinAnother(target) {
  const { source } = list.rows[list.chosen];
  const earlier = list.rows.map((row) => ({ ...row }));
  const pair = await store({ source, target }, "pin");
  const before = earlier.find((row) => isSamePair(row, pair))?.verdict ?? null;
  if (before !== "pin") steps.push({ pair, before, row: pair });
  await search(source);
  await choose(list.rows.findIndex((row) => isSamePair(row, pair)));
  hasMoved = false;
}

async function search(text) {
  byId("search").value = text;
  await open(text.trim() ? "search" : "queue", text);
}

async function showDecided() {
  byId("search").value = "";
  await open("decided");
}

async function follow() {
  const target = list.rows[list.chosen]?.target;
  if (target && !about.target_side) await search(target);
}

const ACTIONS = {
  j: () => choose(list.chosen + 1),
  k: () => choose(list.chosen - 1),
  ArrowDown: () => choose(list.chosen + 1),
  ArrowUp: () => choose(list.chosen - 1),
  b: () => decide("block"),
  B: () => decide("block", true),
  p: () => decide("pin"),
  u: undo,
  Enter: follow,
  Escape: () => search(""),
};
const FIELDS = { "/": "search", a: "another" };

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("input")) return onKeyInField(event);
  if (event.key === "Enter" && event.target.matches("button")) return;
  // Caps Lock must not turn one block into a block for every query.
  const key = event.key.length === 1 && !event.shiftKey ? event.key.toLowerCase() : event.key;
  if (event.repeat && "bBpu".includes(key)) return; // a held key must not decide unread pairs
  if (key in FIELDS) byId(FIELDS[key]).focus();
  else if (key in ACTIONS) inTurn(ACTIONS[key]);
  else return;
  event.preventDefault();
}

let searchTimer;

function searchTyped() {
  clearTimeout(searchTimer);
  const text = byId("search").value;
  if (text !== list.text) inTurn(() => open(text.trim() ? "search" : "queue", text));
}

function onKeyInField(event) {
  const field = event.target, text = field.value;
  if (!["Enter", "Escape", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  field.blur();
  if (field.id === "search") return searchTyped();
  field.value = "";
  if (event.key === "Enter" && text.trim()) inTurn(() => pinAnother(text));
}

function listen() {
  document.onkeydown = onKey;
  byId("search").onfocus = () => byId("search").select();
  byId("search").oninput = () => {
    clearTimeout(searchTimer);
    searchTimer = setTimeout(searchTyped, SEARCH_DELAY_MS);
  };
  const buttons = {
    "show-queue": ACTIONS.Escape,
    "show-decided": showDecided,
    more: showMore,
    block: ACTIONS.b,
    bar: ACTIONS.B,
    pin: ACTIONS.p,
    undo,
  };
  for (const [id, action] of Object.entries(buttons)) {
    byId(id).onclick = (event) => {
      if (event.detail) byId(id).blur(); // after a mouse click, Enter belongs to the list again
      inTurn(action);
    };
  }
}

inTurn(async () => {
  about = await ask("about");
  document.body.classList.toggle("browsing", !about.decides);
  byId("subject").textContent = `${about.result} on ${about.graph}`;
  byId("show-queue").textContent = about.has_queue ? "Queue" : "Busiest";
  byId("source-heading").textContent = about.has_queue ? "query" : about.side;
  byId("target-heading").textContent = about.target_side ?? (about.has_queue ? "rewrite" : "similar");
  byId("bar").firstChild.textContent = `Block for ${about.every} `;
  if (about.target_side || about.side === "items") {
    byId("another").ariaLabel = `Pin another of the ${about.target_side ?? about.side}, by its key`;
    byId("another").placeholder = `${byId("another").ariaLabel}  a`;
  }
  byId("unit").textContent = about.unit;
  if (!about.decides && about.side === "queries" && !about.target_side) {
    say(`Blocks and pins apply to ${about.rewriter}, and to results computed with --rewrites.`);
  }
  listen();
  await open("queue");
});
