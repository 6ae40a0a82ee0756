// The views page: how fresh each is, and the changes of one as they arrive.
import {call, follow, problemOf} from "./api.js";
import {byId, html, update} from "./dom.js";
import {editor} from "./editor.js";
import {runQuery} from "./query.js";
import {ago, bytes, count, moment} from "./spell.js";
import {glimpse} from "./values.js";
import {ask, badge, confirmLoss, emptiness, notice, problemNotice} from "./widgets.js";

/** @typedef {import("./types").View} View */

const KEPT_CHANGES = 100;
const ROWS_PER_CHANGE = 20;

/** @type {View[]} */
let views = [];
let chosen = "";
let wasStale = false;
/** @type {AbortController | null} */
let watching = null;

/** @param {string} name */
function pathOf(name) {
  return `v1/views/${encodeURIComponent(name)}`;
}

/** @param {string} tone @param {string} sign @param {unknown[]} rows */
function changedRows(tone, sign, rows) {
  return [
    ...rows.slice(0, ROWS_PER_CHANGE).map(row => html("pre", {class: tone}, `${sign} ${glimpse(row, 400)}`)),
    rows.length > ROWS_PER_CHANGE && html("p", {class: "muted"}, `and ${count(rows.length - ROWS_PER_CHANGE)} more`),
  ];
}

/** @param {import("./dom.js").Child[]} parts */
function addToFeed(...parts) {
  const feed = byId("feed");
  feed.prepend(html("div", {class: "change"}, ...parts));
  if (feed.children.length > KEPT_CHANGES) feed.children[KEPT_CHANGES].remove();
}

/** @param {import("./types").ViewEvent} change */
function showChange({added, removed, stale}) {
  addToFeed(html("div", {class: "row muted"}, moment(Date.now()),
    added.length > 0 && badge("good", `${count(added.length)} added`),
    removed.length > 0 && badge("bad", `${count(removed.length)} removed`),
    stale !== wasStale && (stale ? badge("doubt", "now stale") : badge("good", "fresh again"))),
  ...changedRows("good", "+", added), ...changedRows("bad", "−", removed));
}

/** @param {string} kind @param {any} data */
function receive(kind, data) {
  if (kind === "ready") update(byId("feed-state"), badge("good", "live"));
  else if (kind === "change") showChange(data);
  else if (kind === "error") addToFeed(problemNotice(data, "Changes may be missing from here."));
  wasStale = Boolean(data.stale);
}

function stopWatching() {
  if (watching) watching.abort();
  watching = null;
  update(byId("feed-state"));
}

/** Follows the chosen view. When the stream ends, the next refresh starts it again. */
async function watch() {
  const controller = watching = new AbortController();
  let reason = "reconnecting";
  try {
    await follow(`${pathOf(chosen)}/events`, controller.signal, receive);
  } catch (error) {
    if (problemOf(error).status) reason = problemOf(error).detail;
  }
  if (watching !== controller) return;
  watching = null;
  update(byId("feed-state"), html("span", {class: "muted"}, reason));
}

/** @param {string} name */
function choose(name) {
  stopWatching();
  chosen = name;
  byId("feed-title").textContent = name ? `Changes to ${name}` : "Changes";
  byId("feed").replaceChildren(name ? emptiness("Waiting for changes", "Rows appear here as they come and go.")
    : emptiness("Nothing to watch", "A virtual view keeps no rows."));
  draw();
}

/** @param {View} view */
function freshness(view) {
  if (view.virtual) return badge("info", "virtual");
  return view.stale ? badge("doubt", "stale") : badge("good", "fresh");
}

/** @param {View} view */
function viewCard(view) {
  const {name} = view;
  const drop = () => confirmLoss("Drop", name, "Queries that read it will fail.", () => call("DELETE", pathOf(name)));
  const about = [!view.virtual && `Updated ${ago(view.updated_at)}`, !view.virtual && bytes(view.bytes),
    view.uses.length > 0 && `reads ${view.uses.join(", ")}`].filter(Boolean).join(" · ");
  return html("div", {"class": `card padded view${name === chosen ? " chosen" : ""}`, "data-key": name},
    html("div", {class: "row"}, html("h2", {}, name), freshness(view), html("span", {class: "spacer"}),
      html("span", {},
        html("button", {"class": "quiet", "hidden": view.virtual, "aria-pressed": String(name === chosen),
          "click": () => choose(name)}, name === chosen ? "Watching" : "Watch"),
        html("button", {class: "quiet", click: () => runQuery(`view(${JSON.stringify(name)})`)}, "Read"),
        html("button", {class: "quiet admin-only", click: drop}, "Drop"))),
    html("pre", {}, view.query),
    view.stale && notice("doubt", `Stale since ${moment(view.stale_since || Date.now())}`,
      view.stale_sites.length > 0 && `It waits for ${view.stale_sites.join(", ")}.`, view.error),
    about && html("p", {class: "muted"}, about));
}

function draw() {
  byId("no-views").hidden = views.length > 0;
  byId("some-views").hidden = views.length === 0;
  update(byId("views"), ...views.map(viewCard));
  if (chosen && !watching && !byId("views-page").hidden) watch();
}

byId("add-view").onclick = () => ask("view-dialog",
  ({name, query, virtual}) => call("PUT", pathOf(name.trim()), {query, virtual: Boolean(virtual)}),
  {query: editor.getValue()});

/** @type {import("./types").Page} */
export const viewsPage = {
  async refresh() {
    views = await call("GET", "v1/views");
    const watchable = views.filter(view => !view.virtual).map(view => view.name);
    if (watchable.includes(chosen)) draw();
    else choose(watchable[0] || "");
  },

  leave: stopWatching,
};
