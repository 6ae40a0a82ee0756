// Places the nodes of a graph with d3's force layout, and draws the arrows between them.
import {svg} from "./dom.js";

/** @typedef {{x: number, y: number}} Point */

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const SPREADING_PASSES = 60;

/**
 * The same graph always gets the same picture, as the start is a spiral and not random.
 * @param {number} count @param {[number, number][]} edges @returns {Point[]}
 */
export function settle(count, edges) {
  const points = Array.from({length: count}, (_, i) =>
    ({x: 40 * Math.sqrt(i + 1) * Math.cos(i * GOLDEN_ANGLE), y: 40 * Math.sqrt(i + 1) * Math.sin(i * GOLDEN_ANGLE)}));
  const links = edges.filter(([from, to]) => from !== to).map(([source, target]) => ({source, target}));
  const force = d3.layout.force().nodes(points).links(links).size([0, 0]).charge(-700).gravity(0.12)
    .linkDistance(90).linkStrength(Math.min(1, count / (links.length + 1))).start();
  while (!force.tick()) continue;
  force.stop();
  return points.map(({x, y}) => ({x, y}));
}

/** @param {Point[]} points */
export function bounds(points) {
  const [xs, ys] = [points.map(point => point.x), points.map(point => point.y)];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  return {left, top, width: Math.max(...xs) - left, height: Math.max(...ys) - top};
}

/**
 * Stretches the points over an area, and pushes them apart until each has about a cell to itself.
 * @param {Point[]} settled @param {Point} area @param {Point} cell @returns {Point[]}
 */
export function spread(settled, area, cell) {
  const box = bounds(settled);
  const used = {x: Math.min(area.x, box.width * 4.5), y: Math.min(area.y, box.height * 2.5)};
  const points = settled.map(({x, y}) => ({
    x: (area.x - used.x) / 2 + (x - box.left) / (box.width || 1) * used.x,
    y: (area.y - used.y) / 2 + (y - box.top) / (box.height || 1) * used.y,
  }));
  for (let pass = 0; pass < SPREADING_PASSES; pass++) {
    points.forEach((a, i) => points.slice(0, i).forEach(b => {
      const [dx, dy] = [a.x - b.x || 1, a.y - b.y || 1];
      const push = Math.max(0, 1 / Math.hypot(dx / cell.x, dy / cell.y) - 1) / 2;
      [a.x, a.y, b.x, b.y] = [a.x + dx * push, a.y + dy * push, b.x - dx * push, b.y - dy * push];
    }));
    for (const point of points) {
      point.x = Math.max(0, Math.min(area.x, point.x));
      point.y = Math.max(0, Math.min(area.y, point.y));
    }
  }
  return points;
}

/** @param {Point} from @param {Point} to @param {number} distance */
function towards(from, to, distance) {
  const share = distance / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
  return {x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share};
}

/** @param {Point[]} points */
function spellPoints(...points) {
  return points.map(({x, y}) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}

/**
 * The two control points of an arrow. It bends, so that one in the other direction does not cover it.
 * @param {Point} from @param {Point} to
 */
function controlPoints(from, to) {
  if (from === to) return [{x: from.x - 40, y: from.y - 55}, {x: from.x + 40, y: from.y - 55}];
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  return [1 / 3, 2 / 3].map(share => ({x: from.x + dx * share - dy / 10, y: from.y + dy * share + dx / 10}));
}

/** @param {Point} from @param {Point} to @param {number} gap left at each end @param {string} label */
export function arrow(from, to, gap, label) {
  const [first, second] = controlPoints(from, to);
  const [start, tip, neck] = [towards(from, first, gap), towards(to, second, gap), towards(to, second, gap + 8)];
  const wing = {x: (neck.y - tip.y) / 2.2, y: (tip.x - neck.x) / 2.2};
  const middle = {
    x: (start.x + neck.x + 3 * (first.x + second.x)) / 8,
    y: (start.y + neck.y + 3 * (first.y + second.y)) / 8,
  };
  return svg("g", {class: "arrow"},
    svg("path", {d: `M${spellPoints(start)}C${spellPoints(first, second, neck)}`}),
    svg("polygon", {
      points: spellPoints(tip, {x: neck.x + wing.x, y: neck.y + wing.y}, {x: neck.x - wing.x, y: neck.y - wing.y}),
    }),
    label && svg("text", {class: "faint", x: middle.x.toFixed(1), y: (middle.y + 4).toFixed(1)}, label));
}
