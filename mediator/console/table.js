// An answer's rows as a table. Only the rows in sight are parsed and drawn, so any number stays quick.
import {byId, html, update} from "./dom.js";
import {count, plural, shorten} from "./spell.js";
import {drawTree} from "./tree.js";
import {glimpse, isContainer, isNumber, isRecord, parse} from "./values.js";

const ROW_HEIGHT = 30;
const TALLEST = 8e6; // pixels; browsers cannot scroll much further
const SAMPLED_ROWS = 500;
const MOST_COLUMNS = 100;
const CELL_LENGTH = 160;

/** The key of the column for rows that are not records. */
const WHOLE = Symbol("value");

/** @typedef {string | typeof WHOLE} Key */

/** @param {unknown} row @returns {Map<Key, unknown>} */
function cellsOf(row) {
  return new Map(/** @type {[Key, unknown][]} */ (isRecord(row) ? Object.entries(row) : [[WHOLE, row]]));
}

/** @param {unknown} value */
function cellText(value) {
  if (value === undefined) return "";
  if (typeof value !== "string") return glimpse(value, CELL_LENGTH);
  return shorten(value, CELL_LENGTH).replace(/[\n\r\t]/g, " ");
}

/**
 * Numbers come before all else, which sorts as text.
 * @param {unknown} value
 */
function sortKey(value) {
  return isNumber(value) || typeof value === "string" ? value : cellText(value);
}

/** @param {string | number | bigint} a @param {string | number | bigint} b */
function compare(a, b) {
  return Number(isNumber(b)) - Number(isNumber(a)) || (a < b ? -1 : Number(a > b));
}

/**
 * JSON Lines has sorted keys, but people expect columns in the order in which they wrote them.
 * @param {string} query @param {Key} key
 */
function placeIn(query, key) {
  const written = [...query.matchAll(/[{,]\s*"?([^\s"{},:]+)"?\s*:/g)].map(match => match[1]);
  return key === WHOLE ? -1 : [...written, key].indexOf(key);
}

class Table {
  /** @param {string[]} lines @param {string} query */
  constructor(lines, query) {
    this.lines = lines;
    /** The numbers of all the lines, as sorted; and of those that the filter lets through. */
    this.sorted = lines.map((_, i) => i);
    this.shown = this.sorted;
    /** @type {Map<Key, {width: number, numeric: boolean}>} */
    this.columns = new Map();
    /** @type {{key?: Key, descending?: boolean}} */
    this.order = {};
    lines.slice(0, SAMPLED_ROWS).forEach(line => this.noteColumns(cellsOf(parse(line))));
    this.columns = new Map([...this.columns].sort(([a], [b]) => placeIn(query, a) - placeIn(query, b)));

    this.table = html("table");
    this.extent = html("div", {}, this.table);
    this.viewport = html("div", {"class": "grid", "tabindex": 0, "role": "region", "aria-label": "Rows",
      "scroll": () => this.draw()}, this.extent);
    this.tally = html("span");
    this.filter = html("input", {"type": "search", "placeholder": "Filter", "aria-label": "Filter the rows",
      "input": () => this.arrange()});
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.viewport);
    this.arrange();
  }

  /** @param {Map<Key, unknown>} cells */
  noteColumns(cells) {
    for (const [key, value] of cells) {
      const column = this.columns.get(key) || {width: key === WHOLE ? 5 : key.length + 2, numeric: true};
      column.width = Math.min(48, Math.max(column.width, cellText(value).length));
      column.numeric = column.numeric && isNumber(value);
      if (this.columns.size < MOST_COLUMNS) this.columns.set(key, column);
    }
  }

  /** @param {Key} key */
  sortBy(key) {
    this.order = {key, descending: this.order.key === key && !this.order.descending};
    const keys = this.lines.map(line => sortKey(cellsOf(parse(line)).get(key)));
    this.sorted.sort((a, b) => compare(keys[a], keys[b]) * (this.order.descending ? -1 : 1));
    this.arrange();
  }

  arrange() {
    const wanted = JSON.stringify(this.filter.value.toLowerCase()).slice(1, -1);
    this.shown = wanted ? this.sorted.filter(i => this.lines[i].toLowerCase().includes(wanted)) : this.sorted;
    this.tally.textContent = (wanted ? `${count(this.shown.length)} of ` : "") + plural(this.lines.length, "row") +
      (this.columns.size === MOST_COLUMNS ? `, first ${MOST_COLUMNS} columns` : "");
    this.extent.style.height = `${Math.min((this.shown.length + 1) * ROW_HEIGHT, TALLEST)}px`;
    this.viewport.scrollTop = 0;
    this.draw();
  }

  header() {
    const direction = this.order.descending ? "descending" : "ascending";
    const style = (/** @type {number} */ characters) => `width: ${characters + 5}ch`;
    return html("tr", {}, html("th", {class: "number muted", style: style(count(this.lines.length).length)}, "#"),
      ...[...this.columns].map(([key, {width, numeric}], i) => html("th",
        {"class": numeric && "number", "style": style(width), "aria-sort": this.order.key === key && direction},
        html("button", {"class": "link", "data-key": i, "click": () => this.sortBy(key)},
          key === WHOLE ? "value" : key))),
      html("th", {"aria-hidden": "true"}));
  }

  /** @param {number} line @param {Map<Key, unknown>} cells */
  row(line, cells) {
    return html("tr", {"data-key": line, "click": () => String(getSelection()) || this.open(line)},
      html("td", {class: "number"},
        html("button", {"class": "link", "aria-label": `Open row ${line + 1}`}, count(line + 1))),
      ...[...this.columns].map(([key, {numeric}]) =>
        html("td", {class: isContainer(cells.get(key)) ? "nested" : numeric && "number"}, cellText(cells.get(key)))),
      html("td", {"aria-hidden": "true"}));
  }

  /** @param {number} line */
  open(line) {
    byId("row-title").textContent = `Row ${count(line + 1)}`;
    byId("row-detail").replaceChildren(drawTree(parse(this.lines[line])));
    /** @type {HTMLDialogElement} */ (byId("row-dialog")).showModal();
  }

  /** The table sticks to the top of the viewport, and scrolling only changes which rows it holds. */
  draw() {
    const {scrollTop, scrollHeight, clientHeight} = this.viewport;
    const fitting = Math.max(1, Math.floor((clientHeight || 12 * ROW_HEIGHT) / ROW_HEIGHT) - 1);
    const progress = scrollHeight > clientHeight ? Math.min(1, scrollTop / (scrollHeight - clientHeight)) : 0;
    const first = Math.round(progress * Math.max(0, this.shown.length - fitting));
    const lines = this.shown.slice(first, first + fitting);
    const rows = lines.map(line => cellsOf(parse(this.lines[line])));
    for (const cells of rows) if ([...cells.keys()].some(key => !this.columns.has(key))) this.noteColumns(cells);
    update(this.table, html("thead", {}, this.header()),
      html("tbody", {}, ...lines.map((line, i) => this.row(line, rows[i]))));
  }
}

/**
 * @param {string} text JSON Lines
 * @param {string} query
 */
export function drawTable(text, query) {
  const table = new Table(text.split("\n").filter(Boolean), query);
  return html("div", {}, table.viewport, html("div", {class: "caption"}, table.tally, table.filter));
}
