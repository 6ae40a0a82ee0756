// The federation page: totals, the map, one site in detail, and the list of all.
import {call, problemOf} from "./api.js";
import {byId, html, update} from "./dom.js";
import {drawMap} from "./map.js";
import {ago, bytes, count, duration, moment, plural} from "./spell.js";
import {ask, badge, confirmLoss, facts, notice, problemNotice, tile} from "./widgets.js";

/** @typedef {import("./types").Site} Site */
/** @typedef {import("./types").Links} Links */

const HOUR = 3600 * 1000;
const LISTED_OUTAGES = 3;

/** @type {Site[]} */
let sites = [];
/** @type {Links} */
let links = {links: [], dangling_count: 0, shared_count: 0, dangling: [], shared: []};
let linksKey = "";
let chosen = "";

/** @param {string} name */
function choose(name) {
  chosen = name;
  draw();
}

/** @param {string} name */
function siteLink(name) {
  return html("button", {"class": "link", "data-key": name, "click": () => {
    choose(name);
    byId("site-detail").scrollIntoView({block: "nearest"});
  }}, name);
}

function totals() {
  const up = sites.filter(site => site.state === "up").length;
  return [
    tile("Sites up", `${up} of ${sites.length}`, up < sites.length ? "bad" : ""),
    tile("Edges", count(sites.reduce((sum, site) => sum + site.edges, 0))),
    tile("Links between sites", count(links.links.reduce((sum, link) => sum + link.names, 0))),
    tile("Names defined nowhere", count(links.dangling_count)),
  ];
}

/** @param {Site} site */
function uptime(site) {
  const now = Date.now();
  const fromRight = (/** @type {string | undefined} */ time) => time ? (now - Date.parse(time)) / HOUR * 100 : 0;
  const recent = site.outages.filter(outage => fromRight(outage.until) < 100);
  return html("div", {"class": "uptime", "role": "img", "aria-label": plural(recent.length, "outage")},
    ...recent.map(({from, until}) => html("span", {
      style: `right: ${fromRight(until).toFixed(1)}%; width: ${(fromRight(from) - fromRight(until)).toFixed(1)}%`,
      title: `Down from ${moment(from)}`,
    })));
}

/** @param {Site} site */
function siteRow(site) {
  return html("tr", {"class": site.name === chosen && "chosen", "data-key": site.name},
    html("td", {}, siteLink(site.name)),
    html("td", {title: site.reason || site.load_error || undefined}, badge(site.state, site.state),
      site.load_error && " ", site.load_error && badge("doubt", "old data")),
    html("td", {class: "number"}, site.state === "down" ? "–" : duration(site.round_trip_ms)),
    html("td", {class: "wide-only"}, uptime(site)),
    html("td", {class: "number wide-only"}, count(site.edges)),
    html("td", {class: "number wide-only"}, bytes(site.bytes)),
    html("td", {class: "code muted wide-only"}, site.address));
}

/** @param {string} title @param {string[]} names */
function neighbours(title, names) {
  return names.length > 0 &&
    html("div", {}, html("h3", {}, title), html("div", {class: "row"}, ...names.map(siteLink)));
}

/** @param {Site} site */
function outageList(site) {
  const latest = [...site.outages].sort((a, b) => b.from.localeCompare(a.from)).slice(0, LISTED_OUTAGES);
  return latest.length > 0 && html("div", {class: "outages"}, html("h3", {}, "Recent outages"),
    facts(latest.map(({from, until}) =>
      [moment(from), until ? `for ${duration(Date.parse(until) - Date.parse(from))}` : "still down"])));
}

/** @param {string} name */
function removeSite(name) {
  confirmLoss("Remove", name, "Queries and views stop seeing its data. Its agent and its files are left as they are.",
    () => call("DELETE", `v1/sites/${encodeURIComponent(name)}`));
}

/** @param {Site} site */
function siteDetail(site) {
  return [
    html("div", {class: "row"}, html("h2", {}, site.name), badge(site.state, site.state),
      html("span", {class: "spacer"}),
      html("button", {"id": "remove-site", "class": "quiet admin-only", "data-key": site.name,
        "click": () => removeSite(site.name)}, "Remove")),
    site.reason && notice(site.state, site.reason),
    site.load_error && notice("doubt", "It serves older data than its sources hold.", site.load_error),
    facts([
      ["Address", site.address],
      ["Last seen", ago(site.last_seen)],
      ["Loaded", ago(site.loaded_at)],
      ["Nodes, edges", `${count(site.nodes)}, ${count(site.edges)}`],
      ["Sent, received", `${bytes(site.bytes_sent)}, ${bytes(site.bytes_received)}`],
      ["Updates", site.writable ? "accepted" : "read-only"],
      ["Version", site.version],
    ]),
    neighbours("Refers to", links.links.filter(link => link.from === site.name).map(link => link.to)),
    neighbours("Referred to by", links.links.filter(link => link.to === site.name).map(link => link.from)),
    outageList(site),
  ];
}

function draw() {
  update(byId("totals"), ...totals());
  byId("no-sites").hidden = sites.length > 0;
  byId("some-sites").hidden = sites.length === 0;
  if (!sites.length) return;
  const site = sites.find(({name}) => name === chosen) || sites.find(({state}) => state !== "up") || sites[0];
  chosen = site.name;
  update(byId("site-detail"), ...siteDetail(site));
  update(byId("sites"), ...sites.map(siteRow));
  drawMap(sites, links.links, chosen, choose);
}

/** @param {string} title @param {number} total @param {import("./types").NameReport[]} reports */
function nameList(title, total, reports) {
  return html("div", {}, html("h3", {}, `${title}: ${count(total)}`),
    facts(reports.map(report => [html("code", {}, report.name || "(its site is away)"), report.sites.join(", ")])),
    total > reports.length && html("p", {class: "muted"}, `and ${count(total - reports.length)} more`));
}

async function showNames() {
  if (!byId("names").hasAttribute("open")) return;
  try {
    /** @type {Links} */
    const named = await call("GET", "v1/links");
    update(byId("name-reports"), nameList("Defined nowhere", named.dangling_count, named.dangling),
      nameList("Defined on several sites", named.shared_count, named.shared));
  } catch (error) {
    update(byId("name-reports"), problemNotice(problemOf(error)));
  }
}

byId("names").addEventListener("toggle", showNames);
byId("add-site").onclick = () => ask("site-dialog", async ({name, address, key, force}) => {
  await call("POST", "v1/sites", {name: name.trim(), address: address.trim(), key, force: Boolean(force)});
});
addEventListener("resize", () => byId("federation-page").hidden || draw());

/** @type {import("./types").Page} */
export const federationPage = {
  async refresh(latest) {
    const key = JSON.stringify(latest.map(site => [site.name, site.version, site.linked]));
    if (key !== linksKey) {
      links = await call("GET", "v1/links?names=0");
      linksKey = key;
    }
    sites = latest;
    draw();
  },
};
