// The plan page: what is shipped for the query in the editor, and a timeline of its rounds.
import {call, problemOf} from "./api.js";
import {byId, html, update} from "./dom.js";
import {currentRequest, reportOf} from "./query.js";
import {reportNotices} from "./report.js";
import {bytes, count, duration, plural} from "./spell.js";
import {badge, emptiness, problemNotice, tile} from "./widgets.js";

/** @typedef {import("./types").Stats} Stats */
/** @typedef {import("./types").Round} Round */
/** @typedef {import("./types").Cost} Cost */
/** @typedef {import("./dom.js").Child} Child */

const ROUND_COLOURS = 4;

/** @type {AbortController | null} */
let asking = null;

/** @param {string} title @param {Child[]} beside @param {HTMLElement} body */
function card(title, beside, body) {
  return html("div", {class: "card"}, html("div", {class: "toolbar"}, html("h2", {}, title), ...beside), body);
}

/** @param {string} text */
function listing(text) {
  return html("pre", {class: "plan-text ruled", tabindex: 0}, text);
}

/** @param {Round} round @param {string} site */
function costIn(round, site) {
  return Object.keys(round.sites).includes(site) ? round.sites[site] : undefined;
}

/** @param {Stats} stats @param {(round: Round) => number | undefined} timeIn */
function track(stats, timeIn) {
  const share = (/** @type {number} */ time) => `${Math.min(100, time / (stats.elapsed_ms || 1) * 100).toFixed(2)}%`;
  return html("td", {class: "lane"}, html("div", {class: "track"}, ...stats.rounds.map((round, i) => {
    const time = timeIn(round);
    return time !== undefined && html("span", {
      class: `round-${i % ROUND_COLOURS}`,
      style: `left: ${share(round.start_ms)}; width: ${share(time)}`,
      title: `${round.kind}: ${duration(time)}`,
    });
  })));
}

/** @param {Cost[]} costs */
function trafficCell(costs, classes = "number wide-only") {
  const [sent, received] = [costs.map(cost => cost.bytes_sent), costs.map(cost => cost.bytes_received)]
    .map(sizes => bytes(sizes.reduce((sum, size) => sum + size, 0)));
  return html("td", {class: classes}, costs.length ? `↑ ${sent}  ↓ ${received}` : "–");
}

/** @param {Stats} stats @param {string} site */
function siteLane(stats, site) {
  const cost = stats.sites[site];
  return html("tr", {}, html("td", {}, site, !cost.complete && " ", !cost.complete && badge("bad", "missing")),
    track(stats, round => (costIn(round, site) || {elapsed_ms: undefined}).elapsed_ms),
    ...detailed(stats).map(round => trafficCell([costIn(round, site) || []].flat())),
    trafficCell([cost], "number"), html("td", {class: "number wide-only"}, count(cost.pairs)));
}

/**
 * The rounds that get a column each: all, or none if there are many.
 * @param {Stats} stats
 */
function detailed(stats) {
  return stats.rounds.length <= ROUND_COLOURS ? stats.rounds : [];
}

/** @param {Stats} stats */
function timeline(stats) {
  if (!stats.rounds.length) return card("Rounds", [], emptiness("No site was asked"));
  const header = html("tr", {}, html("th", {}, "Site"),
    html("th", {}, html("div", {class: "axis"}, html("span", {}, "0"), html("span", {}, duration(stats.elapsed_ms)))),
    ...detailed(stats).map((round, i) => html("th", {class: "number wide-only"}, `Round ${i + 1}`)),
    html("th", {class: "number"}, "↑ to it, ↓ from it"), html("th", {class: "number wide-only"}, "Pairs"));
  const pairs = Object.values(stats.sites).reduce((sum, site) => sum + site.pairs, 0);
  const whole = html("tr", {}, html("td", {}, html("strong", {}, "All")), track(stats, round => round.elapsed_ms),
    ...detailed(stats).map(round => trafficCell(Object.values(round.sites))), trafficCell([stats], "number"),
    html("td", {class: "number wide-only"}, count(pairs)));
  const legend = detailed(stats).map((round, i) => badge(`round-${i}`, `${i + 1} ${round.kind}`));
  return card("Rounds", legend, html("div", {class: "scrolls ruled", tabindex: 0},
    html("table", {class: "list timeline"}, html("thead", {}, header),
      html("tbody", {}, whole, ...Object.keys(stats.sites).map(site => siteLane(stats, site))))));
}

/** @param {import("./types").Report} report */
function measurements(report) {
  const {stats} = report;
  return [
    ...reportNotices(report),
    html("dl", {class: "tiles"},
      tile("Time", duration(stats.elapsed_ms)), tile("Round trips", count(stats.round_trips)),
      tile("On the wire", bytes(stats.bytes_sent + stats.bytes_received)), tile("Answer", bytes(report.answer_bytes))),
    timeline(stats),
  ];
}

/** @param {import("./types").QueryRequest} request @param {import("./types").Explanation} explanation */
function planCards(request, explanation) {
  const report = explanation.report || reportOf(request);
  const {sites, start_sites: starts} = explanation;
  const start = starts.length > 0 && starts.length <= 3 ? starts.join(", ") : plural(starts.length, "site");
  return [
    card("Query", [], listing(request.query)),
    ...(report ? measurements(report) : []),
    card("Shipped states", [badge("info", explanation.form), html("span", {class: "muted"},
      `Sent to ${plural(sites.length, "site")}; the walk starts on ${start}`)],
    listing(explanation.plan)),
  ];
}

/** @param {boolean} analyze */
async function explain(analyze) {
  if (asking) asking.abort();
  const controller = asking = new AbortController();
  byId("analyze").textContent = analyze ? "Cancel" : "Run and measure";
  byId("analyze").onclick = () => explain(!analyze);
  try {
    const request = currentRequest();
    byId("analyze").hidden = !request.query.trim();
    update(byId("plan"), ...(request.query.trim()
      ? planCards(request, await call("POST", "v1/explain", {...request, analyze}, controller.signal))
      : [html("div", {class: "card"}, emptiness("No query yet", "Write one on the Query page to see how it runs."))]));
  } catch (error) {
    const problem = problemOf(error);
    if (!controller.signal.aborted)
      update(byId("plan"), problemNotice(problem), problem.stats && timeline(problem.stats));
  }
  if (asking !== controller) return;
  byId("analyze").textContent = "Run and measure";
  byId("analyze").onclick = () => explain(true);
}

/** @type {import("./types").Page} */
export const planPage = {
  enter() {
    update(byId("plan"));
    explain(false);
  },

  leave() {
    if (asking) asking.abort();
  },
};
