// The map of the sites and the links between them.
import {byId, svg, update} from "./dom.js";
import {arrow, settle, spread} from "./layout.js";
import {duration, plural, shorten} from "./spell.js";

/** @typedef {import("./types").Site} Site */
/** @typedef {import("./types").Link} Link */
/** @typedef {import("./layout.js").Point} Point */

const ROOMY_SITES = 16;
const ROOMY_CELL = {x: 120, y: 96};
const CROWDED_CELL = {x: 70, y: 54};
const LABELLED_LINKS = 12;
const DRAWN_LINKS = 600; // past this, only the strongest and those of the chosen site are drawn

/** A state shows by its sign as well as its colour. */
const SIGNS = {up: "M-4.5 0l3 3.5l6-7", suspect: "M0-5v5.5M0 4.5v.1", down: "M-4-4l8 8M4-4l-8 8"};

/** The places change only with the sites, the links or the map's size. */
let placed = {key: "", points: /** @type {Map<string, Point>} */ (new Map())};

/** @param {HTMLElement} map @param {Site[]} sites @param {Link[]} links @param {boolean} crowded */
function place(map, sites, links, crowded) {
  const names = sites.map(site => site.name);
  const edges = links.map(link => /** @type {[number, number]} */ ([names.indexOf(link.from), names.indexOf(link.to)]));
  const key = JSON.stringify([map.clientWidth, Math.round(map.clientHeight / 40), names, edges]);
  if (key !== placed.key) {
    const margin = crowded ? {x: 36, y: 34} : {x: Math.min(90, map.clientWidth / 6), y: 76};
    const area = {x: map.clientWidth - 2 * margin.x, y: map.clientHeight - 2 * margin.y};
    const points = spread(settle(names.length, edges), area, crowded ? CROWDED_CELL : ROOMY_CELL);
    placed = {key, points: new Map(points.map(({x, y}, i) => [names[i], {x: x + margin.x, y: y + margin.y * 0.8}]))};
  }
  return (/** @type {string} */ name) => /** @type {Point} */ (placed.points.get(name));
}

/** @param {Site} site @param {Point} at @param {boolean} crowded @param {boolean} chosen @param {() => void} choose */
function drawSite(site, at, crowded, chosen, choose) {
  const radius = crowded ? 13 : 24;
  return svg("g", {
    "class": `site ${site.state}${chosen ? " chosen" : ""}`,
    "data-key": site.name,
    "transform": `translate(${at.x.toFixed(1)} ${at.y.toFixed(1)})`,
    "role": "button",
    "tabindex": chosen ? 0 : -1,
    "aria-label": `${site.name}, ${site.state}`,
    "click": choose,
  },
  svg("title", {}, site.reason ? `${site.name}: ${site.reason}` : site.name),
  svg("circle", {class: "halo", r: radius}),
  svg("circle", {class: "core", r: crowded ? 9 : 15}),
  svg("path", {class: "sign", d: SIGNS[site.state], transform: `scale(${crowded ? 0.8 : 1.2})`}),
  svg("text", {y: radius + (crowded ? 12 : 17)}, shorten(site.name, crowded ? 11 : 20)),
  !crowded && svg("text", {class: "faint", y: radius + 32},
    site.state === "up" ? duration(site.round_trip_ms) : site.state));
}

/** @param {Link[]} links @param {(link: Link) => boolean} isLit */
function linksToDraw(links, isLit) {
  const rest = links.filter(link => !isLit(link)).sort((a, b) => b.names - a.names);
  return [...rest.slice(0, DRAWN_LINKS), ...links.filter(isLit)];
}

/** @param {Site[]} sites @param {Link[]} allLinks @param {string} chosen @param {(name: string) => void} choose */
export function drawMap(sites, allLinks, chosen, choose) {
  const map = byId("map");
  const crowded = sites.length > ROOMY_SITES;
  const cell = crowded ? CROWDED_CELL : ROOMY_CELL;
  const rows = Math.ceil(sites.length / Math.max(1, Math.floor(map.clientWidth / cell.x)));
  map.style.setProperty("--needed", `${(rows * 1.15 + (crowded ? 3 : 1)) * cell.y}px`);
  map.classList.toggle("crowded", crowded);
  const states = new Map(sites.map(site => [site.name, site.state]));
  const links = allLinks.filter(link => states.has(link.from) && states.has(link.to));
  const pointOf = place(map, sites, links, crowded);

  const isLit = (/** @type {Link} */ link) => link.from === chosen || link.to === chosen;
  const arrows = linksToDraw(links, isLit).map(link => {
    const label = links.length <= LABELLED_LINKS ? plural(link.names, "name") : "";
    const drawn = arrow(pointOf(link.from), pointOf(link.to), crowded ? 15 : 29, label);
    drawn.classList.toggle("lit", isLit(link));
    drawn.classList.toggle("broken", states.get(link.from) === "down" || states.get(link.to) === "down");
    return drawn;
  });
  update(map, svg("svg", {}, svg("g", {"aria-hidden": "true"}, ...arrows), svg("g", {},
    ...sites.map(site => drawSite(site, pointOf(site.name), crowded, site.name === chosen, () => choose(site.name))))));

  map.onkeydown = event => {
    const step = {ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1}[event.key];
    if (!step) return;
    event.preventDefault();
    choose(sites[(sites.findIndex(site => site.name === chosen) + step + sites.length) % sites.length].name);
    /** @type {SVGElement} */ (map.querySelector(".chosen")).focus();
  };
}
