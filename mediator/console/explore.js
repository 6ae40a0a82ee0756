// What the data holds, from /v1/describe: its paths, and example queries made from them.
import {call, problemOf} from "./api.js";
import {byId, html, update} from "./dom.js";
import {editor, offerLabels} from "./editor.js";
import {count} from "./spell.js";

/** @typedef {import("./types").Path & {step: string, children: Branch[]}} Branch */
/** @typedef {{title: string, query: string}} Example */

const EXAMPLE_TABLES = 3;
const EXAMPLE_COLUMNS = 4;
const NAMING = /(id|name|title|ref)\W?$/i; // fields that tell records apart, and so make poor groups

/**
 * Finds each path's last step and its children.
 * @param {import("./types").Path[]} paths
 */
function branchesOf(paths) {
  /** @type {Branch[]} */
  const branches = [];
  for (const path of paths) {
    const parent = branches.filter(other => other.depth === path.depth - 1 && path.path.startsWith(other.path)).pop();
    const step = path.path.slice(parent ? parent.path.length : "db".length).replace(/^\./, "");
    const branch = {...path, step, children: []};
    if (parent) parent.children.push(branch);
    branches.push(branch);
  }
  return branches;
}

/** @param {Branch} branch */
function isField(branch) {
  return branch.kinds.some(kind => ["string", "number", "boolean"].includes(kind)) && !branch.step.startsWith("[");
}

/** @param {Branch} branch */
function nameOf(branch) {
  return branch.path.replace(/^db\.|\[\]/g, "");
}

/**
 * Fields that hold only values come first, as they make the plainest columns.
 * @param {Branch} records
 */
function fieldsOf(records) {
  const fields = records.children.filter(isField);
  return [...fields.filter(field => !field.children.length), ...fields.filter(field => field.children.length)];
}

/** @param {Branch} records @returns {Example} */
function tableExample(records) {
  const columns = fieldsOf(records).slice(0, EXAMPLE_COLUMNS)
    .map(({step, children}) => `${step}: ${children.length ? `value($r.${step})` : `$r.${step}`}`);
  return {title: `List ${nameOf(records)}`, query: `[select {${columns.join(", ")}}\n where $r in ${records.path}]`};
}

/** @param {Branch} records @returns {Example[]} */
function fieldExamples(records) {
  const plain = fieldsOf(records).filter(({children}) => !children.length);
  const field = plain.find(({step}) => !NAMING.test(step)) || fieldsOf(records)[0];
  const name = plain.find(({step}) => NAMING.test(step)) || field;
  const matching = `{${field.step}: $v} in ${records.path}`;
  return [
    {
      title: `Count ${nameOf(records)} by ${field.step}`,
      query: `[select {${field.step}: value($v), total: count(select 1 where ${matching})}\n where ${matching}]`,
    },
    {title: `Every ${name.step}, at any depth`, query: `[select value($v) where {_*.${name.step}: $v} in db]`},
  ];
}

/**
 * Its depth, without the steps into arrays.
 * @param {Branch} branch
 */
function nesting(branch) {
  return branch.depth - (branch.path.match(/\[\]/g) || []).length;
}

/** @param {Branch[]} branches @returns {Example[]} */
function examplesOf(branches) {
  const tables = branches.filter(branch => fieldsOf(branch).length > 0)
    .sort((a, b) => nesting(a) - nesting(b) || fieldsOf(b).length - fieldsOf(a).length || b.count - a.count)
    .slice(0, EXAMPLE_TABLES);
  return [
    ...tables.map(tableExample),
    ...(tables.length ? fieldExamples(tables[0]) : []),
    {title: "The labels at the root", query: "[select $label where {$label: _} in db]"},
  ];
}

/** @param {Branch} branch @param {number} top the least depth */
function pathButton(branch, top) {
  const about = [branch.path, branch.kinds.join(", "), branch.sample && `such as ${branch.sample}`,
    `on ${branch.sites.join(", ")}`];
  return html("button", {
    "data-key": branch.path,
    "style": `--depth: ${branch.depth - top}`,
    "title": about.filter(Boolean).join("\n"),
    "aria-label": `Insert ${branch.path}`,
    "click": () => {
      editor.replaceSelection(branch.path);
      editor.focus();
    },
  }, html("code", {}, branch.step || branch.path), html("span", {class: "muted"}, count(branch.count)));
}

/** @param {(query: string) => void} runExample */
export async function explore(runExample) {
  /** @type {Branch[]} */
  let branches = [];
  let remark = "";
  try {
    const {paths, truncated, missing_sites: missing} = await call("GET", "v1/describe");
    branches = branchesOf(paths);
    remark = truncated ? "Deeper and rarer paths are left out." : paths.length ? "" : "There is no data yet.";
    if (missing.length) remark = `Without ${missing.join(", ")}, which did not answer.`;
  } catch (error) {
    remark = problemOf(error).detail;
  }
  offerLabels([...new Set(branches.map(branch => branch.step.replace(/\[\]$/, "")))].filter(Boolean));
  update(byId("paths"), ...branches.map(branch => pathButton(branch, branches[0].depth)),
    remark && html("p", {class: "muted"}, remark));
  update(byId("examples"), ...examplesOf(branches).map(({title, query}) =>
    html("button", {"data-key": query, "click": () => runExample(query)},
      html("span", {}, title), html("code", {}, query))));
}
