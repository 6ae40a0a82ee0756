// Builds elements. A string is only ever text: nothing here, or anywhere in the console, parses markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes */

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element @param {Attributes} attributes @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) setAttribute(element, name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * The content security policy forbids a style attribute, but not the style object.
 * @param {HTMLElement | SVGElement} element @param {string} name @param {string} value
 */
function setAttribute(element, name, value) {
  if (name === "style") element.style.cssText = value;
  else element.setAttribute(name, value);
}

/**
 * An attribute whose value is a function listens for the event of that name.
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag @param {Attributes} attributes @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * An input, select or button.
 * @param {string} id
 */
export function control(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {Node} old @param {Node} fresh */
function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const [a, b] = /** @type {HTMLElement[]} */ ([old, fresh]);
  if (!(old instanceof Element) || a.tagName !== b.tagName || a.dataset.key !== b.dataset.key) {
    a.replaceWith(b);
    return;
  }
  for (const name of a.getAttributeNames()) if (!b.hasAttribute(name)) a.removeAttribute(name);
  for (const {name, value} of b.attributes) if (a.getAttribute(name) !== value) setAttribute(a, name, value);
  update(a, ...b.childNodes);
}

/**
 * Gives `parent` these children, but keeps the elements that are already there, so that a refresh does not
 * take the focus or a selection away. A kept element keeps its old listeners, so one that has any needs a
 * `data-key` that says what they act on.
 * @param {Element} parent @param {Child[]} children
 */
export function update(parent, ...children) {
  const fresh = children.flatMap(child => !child ? [] : [typeof child === "string" ? new Text(child) : child]);
  const old = [...parent.childNodes];
  fresh.forEach((node, i) => i < old.length ? morph(old[i], node) : parent.append(node));
  old.slice(fresh.length).forEach(node => node.remove());
}
