// Small parts that several pages show.
import {problemOf} from "./api.js";
import {byId, html} from "./dom.js";

/** @typedef {import("./dom.js").Child} Child */

/** @param {string} tone @param {string} text */
export function badge(tone, text) {
  return html("span", {class: `badge ${tone}`}, text);
}

/** @param {string} tone @param {string} title @param {Child[]} details */
export function notice(tone, title, ...details) {
  return html("div", {class: `notice ${tone}`}, html("strong", {}, title),
    ...details.map(detail => detail && typeof detail === "string" ? html("p", {}, detail) : detail));
}

/** @param {import("./types").Problem} problem @param {Child[]} more */
export function problemNotice(problem, ...more) {
  const place = problem.line ? `Line ${problem.line}, column ${problem.column}: ` : "";
  return notice("bad", place + problem.detail, problem.hint, ...more);
}

/** @param {string} title @param {Child[]} details */
export function emptiness(title, ...details) {
  return html("div", {class: "empty"}, html("h2", {}, title), html("p", {}, ...details));
}

/** @param {string} label @param {string} value */
export function tile(label, value, tone = "") {
  return html("div", {class: `card padded ${tone}`}, html("dt", {}, label), html("dd", {}, value));
}

/** @param {[Child, Child][]} pairs */
export function facts(pairs) {
  return html("dl", {class: "facts"},
    ...pairs.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

/**
 * Opens a dialog. It closes once `submit` succeeds, and shows the problem if that fails.
 * @param {string} id
 * @param {(fields: Record<string, string>) => Promise<unknown>} submit
 * @param {Record<string, string>} values
 */
export function ask(id, submit, values = {}) {
  const dialog = /** @type {HTMLDialogElement} */ (byId(id));
  if (dialog.open) return;
  const form = dialog.getElementsByTagName("form")[0];
  const output = form.getElementsByTagName("output")[0];
  const [cancel, confirm] = form.getElementsByTagName("button");
  output.replaceChildren();
  form.reset();
  for (const [name, value] of Object.entries(values))
    /** @type {HTMLInputElement} */ (form.elements.namedItem(name)).value = value;
  cancel.onclick = () => dialog.close();
  form.onsubmit = async event => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(/** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form))));
      dialog.close();
      output.replaceChildren();
      form.reset();
    } catch (error) {
      output.replaceChildren(problemNotice(problemOf(error)));
    }
    confirm.disabled = false;
  };
  dialog.showModal();
}

/** @param {string} verb @param {string} name @param {string} detail @param {() => Promise<unknown>} act */
export function confirmLoss(verb, name, detail, act) {
  byId("confirm-title").textContent = `${verb} ${name}?`;
  byId("confirm-detail").textContent = detail;
  byId("confirm").textContent = verb;
  ask("confirm-dialog", act);
}
