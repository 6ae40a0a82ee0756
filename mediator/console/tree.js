// An answer as a folding tree. A branch is built when it is opened, so a cycle can be followed for ever.
import {html} from "./dom.js";
import {count, plural} from "./spell.js";
import {Anchors, glimpse, isContainer, isNumber} from "./values.js";
import {badge} from "./widgets.js";

const FIRST_PAGE = 100;
const LATER_PAGE = 500;
const OPENED_LINES = 60;

/** @typedef {{anchors: Anchors, linesToOpen: number}} Tree */

/** @param {unknown} value */
function scalar(value) {
  const style = typeof value === "string" ? "string" : isNumber(value) ? "number" : "atom";
  return html("span", {class: `cm-${style}`}, glimpse(value));
}

/** @param {Tree} tree @param {Record<string, any>} container @param {HTMLElement} list */
function addChildren(tree, container, list, keys = tree.anchors.keys(container), from = 0) {
  const until = from + (from ? LATER_PAGE : FIRST_PAGE);
  for (const key of keys.slice(from, until))
    list.append(branch(tree, Array.isArray(container) ? `[${key}]` : key, container[key]));
  if (until >= keys.length) return;
  const more = html("button", {class: "link", click: () => {
    more.remove();
    addChildren(tree, container, list, keys, until);
    /** @type {HTMLElement} */ (list.lastElementChild).focus({preventScroll: true});
  }}, `Show more (${count(keys.length - until)} left)`);
  list.append(more);
}

/** @param {Tree} tree @param {string | null} key @param {unknown} written @returns {HTMLElement} */
function branch(tree, key, written) {
  const value = tree.anchors.resolve(written);
  const label = key !== null && html("span", {class: "key"}, `${key}: `);
  const size = isContainer(value) ? tree.anchors.keys(value).length : 0;
  if (!isContainer(value) || !size) return html("div", {class: "leaf"}, label, scalar(value));

  const isReference = value !== written;
  const list = html("div");
  const details = html("details", {toggle: () => list.firstChild || addChildren(tree, value, list)},
    html("summary", {}, label,
      tree.anchors.isAnchor(value) && badge("info", `${isReference ? "↺ " : ""}#${value["#id"]}`),
      html("span", {class: "muted"}, plural(size, Array.isArray(value) ? "item" : "key"),
        html("span", {class: "glimpse"}, `  ${glimpse(value, 120)}`))),
    list);
  if (key === null || (!isReference && size <= tree.linesToOpen)) {
    tree.linesToOpen -= key === null ? 0 : size;
    details.open = true;
    addChildren(tree, value, list);
  }
  return details;
}

/** @param {unknown} root */
export function drawTree(root) {
  return html("div", {class: "tree"}, branch({anchors: new Anchors(root), linesToOpen: OPENED_LINES}, null, root));
}
