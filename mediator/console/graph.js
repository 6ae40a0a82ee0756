// An answer as a graph, in which a shared or cyclic tree is one node. Plain fields stay inside their record.
import {byId, html, svg} from "./dom.js";
import {arrow, bounds, settle, spread} from "./layout.js";
import {plural, shorten} from "./spell.js";
import {Anchors, glimpse, isContainer, isRecord} from "./values.js";

const MOST_NODES = 150;
const MOST_EDGES = 400;
const LABELLED_EDGES = 40; // past this, a label that every edge has is left out
const CELL = {x: 130, y: 70};
const MARGIN = {x: 90, y: 45};
const PAN_STEP = 60;
const NAMING_KEYS = ["name", "title", "#value", "id"];

/** @typedef {{from: number, to: number, label: string}} Edge */

/**
 * An array under a key stands for an edge of that key to each element.
 * @param {Anchors} anchors @param {unknown} node
 */
function* targetsOf(anchors, node) {
  if (!isContainer(node)) return;
  for (const key of anchors.keys(node)) {
    const child = node[key];
    if (Array.isArray(node)) yield ["", child];
    else if (Array.isArray(child)) for (const element of child) yield [key, element];
    else if (isContainer(child)) yield [key, child];
  }
}

/**
 * The nodes nearest to the root.
 * @param {unknown} root
 */
function collect(root) {
  const anchors = new Anchors(root);
  const nodes = [root];
  /** @type {Edge[]} */
  const edges = [];
  for (let from = 0; from < nodes.length; from++) {
    for (const [label, written] of targetsOf(anchors, nodes[from])) {
      const target = anchors.resolve(written);
      const known = isContainer(target) ? nodes.indexOf(target) : -1;
      const full = edges.length === MOST_EDGES || (known < 0 && nodes.length === MOST_NODES);
      if (full) return {nodes, edges, whole: false};
      edges.push({from, to: known < 0 ? nodes.push(target) - 1 : known, label});
    }
  }
  return {nodes, edges, whole: true};
}

/** @param {unknown} node */
function captionOf(node) {
  if (!isContainer(node)) return String(node);
  if (!isRecord(node)) return "";
  const key = [...NAMING_KEYS, ...Object.keys(node)]
    .find(candidate => candidate !== "#id" && candidate in node && !isContainer(node[candidate]));
  return key === undefined ? "" : String(node[key]);
}

/** @param {unknown} node @param {import("./layout.js").Point} at @param {boolean} isRoot */
function drawNode(node, at, isRoot) {
  const tone = isRoot ? "plain" : isContainer(node) ? "info" : "good";
  return svg("g", {class: `vertex ${tone}`, transform: `translate(${at.x} ${at.y})`},
    svg("title", {}, glimpse(node, 400)),
    svg("circle", {r: isContainer(node) ? 9 : 6}),
    svg("text", {y: 24}, shorten(captionOf(node) || (isRoot ? "answer" : ""), 24)));
}

/**
 * Fits the scene, and lets the pointer and the keys move it.
 * @param {HTMLElement} frame @param {SVGGElement} scene @param {ReturnType<typeof bounds>} box
 */
function makeMovable(frame, scene, box) {
  const zoom = d3.behavior.zoom().scaleExtent([0.1, 4]);
  const apply = () => scene.setAttribute("transform", `translate(${zoom.translate()}) scale(${zoom.scale()})`);
  /** @param {number} scale @param {number} x @param {number} y the point of the scene to put in the middle */
  const look = (scale, x, y) => {
    zoom.scale(scale).translate([frame.clientWidth / 2 - x * scale, frame.clientHeight / 2 - y * scale]);
    apply();
  };
  zoom.on("zoom", apply)(d3.select(frame));
  new ResizeObserver(() => look(
    Math.min(1.25, frame.clientWidth / (box.width + 2 * MARGIN.x), frame.clientHeight / (box.height + 2 * MARGIN.y)),
    box.left + box.width / 2, box.top + box.height / 2)).observe(frame);
  frame.onkeydown = event => {
    const move = {"ArrowLeft": [-1, 0, 1], "ArrowRight": [1, 0, 1], "ArrowUp": [0, -1, 1], "ArrowDown": [0, 1, 1],
      "+": [0, 0, 1.25], "=": [0, 0, 1.25], "-": [0, 0, 0.8]}[event.key];
    if (!move || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [x, y] = zoom.translate();
    look(zoom.scale() * move[2], (frame.clientWidth / 2 - x + move[0] * PAN_STEP) / zoom.scale(),
      (frame.clientHeight / 2 - y + move[1] * PAN_STEP) / zoom.scale());
  };
}

/**
 * Spreads the nodes over an area of the frame's shape, large enough for their captions.
 * @param {number} count @param {Edge[]} edges
 */
function place(count, edges) {
  const shape = Math.min(2.2, Math.max(0.8, byId("answer").clientWidth / 440));
  const height = Math.sqrt(2 * count * CELL.x * CELL.y / shape);
  return spread(settle(count, edges.map(edge => [edge.from, edge.to])), {x: height * shape, y: height}, CELL);
}

/** @param {unknown} root */
export function drawGraph(root) {
  const {nodes, edges, whole} = collect(root);
  const points = place(nodes.length, edges);
  const labelled = edges.length <= LABELLED_EDGES || edges.some(edge => edge.label !== edges[0].label);
  const scene = svg("g", {},
    ...edges.map(edge => arrow(points[edge.from], points[edge.to], 11, labelled ? shorten(edge.label, 20) : "")),
    ...nodes.map((node, i) => drawNode(node, points[i], i === 0)));
  const frame = html("div", {"class": "drawing", "tabindex": 0, "role": "img", "aria-label": "The answer as a graph"},
    svg("svg", {}, scene));
  makeMovable(frame, scene, bounds(points));
  return html("div", {}, frame, html("div", {class: "caption ruled"},
    html("span", {}, whole ? plural(nodes.length, "node") : `Only the ${nodes.length} nodes nearest to the root`),
    html("span", {class: "wide-only"}, "Drag or use the arrows to move; scroll, + and − to zoom")));
}
