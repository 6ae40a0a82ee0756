// The JSON of an answer. Integers stay exact, and "#id" and "#ref" stand for shared and cyclic trees.
import {shorten} from "./spell.js";

/** @param {string} _key @param {unknown} value @param {{source?: string}} [context] */
function keepExact(_key, value, context) {
  const source = context && context.source;
  return typeof value === "number" && source && /^-?\d{16,}$/.test(source) ? BigInt(source) : value;
}

/** @param {string} text @returns {any} */
export function parse(text) {
  return /\d{16}/.test(text) ? JSON.parse(text, keepExact) : JSON.parse(text);
}

/** @param {unknown} value @returns {value is Record<string, any>} */
export function isContainer(value) {
  return typeof value === "object" && value !== null;
}

/** @param {unknown} value @returns {value is Record<string, any>} */
export function isRecord(value) {
  return isContainer(value) && !Array.isArray(value);
}

/** @param {unknown} value @returns {value is number | bigint} */
export function isNumber(value) {
  return typeof value === "number" || typeof value === "bigint";
}

/**
 * The value as JSON on one line, cut at `room` characters. The time it takes follows `room`, not the value.
 * @param {unknown} value @returns {string}
 */
export function glimpse(value, room = Infinity) {
  if (typeof value === "string") return shorten(JSON.stringify(value.slice(0, Math.max(room, 1))), Math.max(room, 3));
  if (!isContainer(value)) return String(value);
  const isArray = Array.isArray(value);
  let text = "";
  for (const key of isArray ? value.keys() : Object.keys(value)) {
    if (text) text += ", ";
    if (text.length >= room - 2) {
      text += "…";
      break;
    }
    if (!isArray) text += `${glimpse(key, room)}: `;
    text += glimpse(value[/** @type {any} */ (key)], room - text.length - 2);
  }
  return isArray ? `[${text}]` : `{${text}}`;
}

/** Follows references within one answer. */
export class Anchors {
  /** @param {unknown} root */
  constructor(root) {
    /** @type {Map<unknown, Record<string, any>>} */
    this.byId = new Map();
    for (const open = [root]; open.length;) {
      const value = open.pop();
      if (!isContainer(value)) continue;
      if (typeof value["#id"] === "number") this.byId.set(value["#id"], value);
      for (const child of Object.values(value)) if (isContainer(child)) open.push(child);
    }
  }

  /**
   * The tree that a reference stands for, or else the value itself.
   * @param {unknown} value
   */
  resolve(value) {
    const isReference = isRecord(value) && "#ref" in value && Object.keys(value).length === 1;
    return (isReference && this.byId.get(value["#ref"])) || value;
  }

  /** @param {Record<string, any>} container */
  isAnchor(container) {
    return this.byId.get(container["#id"]) === container;
  }

  /**
   * Its keys, without an anchor's own "#id".
   * @param {Record<string, any>} container
   */
  keys(container) {
    const keys = Object.keys(container);
    return this.isAnchor(container) ? keys.filter(key => key !== "#id") : keys;
  }
}
