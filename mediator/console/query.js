// The query page: runs what is in the editor, and shows the answer in the chosen shape.
import {Failure, problemOf, query} from "./api.js";
import {byId, control, html, update} from "./dom.js";
import {clearFault, editor, showFault} from "./editor.js";
import {explore} from "./explore.js";
import {drawGraph} from "./graph.js";
import {costLine, reportNotices} from "./report.js";
import {drawTable} from "./table.js";
import {drawTree} from "./tree.js";
import {glimpse, isRecord, parse} from "./values.js";
import {badge, emptiness, notice, problemNotice} from "./widgets.js";

/** @typedef {import("./types").Answer} Answer */
/** @typedef {import("./types").QueryRequest} QueryRequest */

/** Rows and trees are different formats, so a change of shape may run the query again.
 * @type {Record<string, {format: string, draw: (text: string) => HTMLElement}>} */
const SHAPES = {
  table: {
    format: "jsonl",
    draw: text => text.trim() ? drawTable(text, last ? last.request.query : "") : emptiness("No rows"),
  },
  tree: {format: "json", draw: text => drawTree(parse(text))},
  graph: {format: "json", draw: text => drawGraph(parse(text))},
};

let shape = "table";
let dataKey = "";
/** The last query that was run, with its answers by format.
 * @type {{request: QueryRequest, answers: Map<string, Answer>} | null} */
let last = null;
/** @type {AbortController | null} */
let running = null;

function readArguments() {
  let values;
  try {
    values = parse(control("arguments").value.trim() || "{}");
  } catch (error) {
    values = null;
  }
  if (!isRecord(values)) throw new Failure({code: "usage", detail: "The arguments must be a JSON object."});
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, glimpse(value)]));
}

/** @returns {QueryRequest} */
export function currentRequest() {
  return {
    query: editor.getValue(),
    args_json: readArguments(),
    strategy: control("strategy").value,
    timeout: Number(control("timeout").value) || undefined,
    allow_partial: control("allow-partial").checked,
    no_cache: control("no-cache").checked,
  };
}

/**
 * The report of the last run, if that was of this request.
 * @param {QueryRequest} request
 */
export function reportOf(request) {
  const [answer] = last && JSON.stringify(last.request) === JSON.stringify(request) ? last.answers.values() : [];
  return answer ? answer.report : undefined;
}

/** @param {AbortController | null} controller */
function setRunning(controller) {
  running = controller;
  byId("answer").setAttribute("aria-busy", String(Boolean(controller)));
  if (!controller && document.activeElement === byId("cancel")) byId("run").focus();
  control("cancel").disabled = !controller;
}

/** @param {HTMLElement} content @param {import("./types").Report} [report] */
function present(content, report) {
  const partial = Boolean(report && !report.stats.complete);
  byId("answer").replaceChildren(content);
  byId("answer-card").classList.toggle("partial", partial);
  control("download").disabled = !report;
  update(byId("cost"), partial && badge("doubt", "partial"), report && ` ${costLine(report)}`);
  update(byId("notices"), ...(report ? reportNotices(report) : []));
}

/** @param {import("./types").Problem} problem */
function showProblem(problem) {
  if (problem.code === "cancelled") {
    present(emptiness("Cancelled", "The work has been stopped at the sites too."));
  } else if (problem.code === "query" && problem.line && last && last.request.query === editor.getValue()) {
    present(emptiness("No answer", `The query has an error on line ${problem.line}.`));
    showFault(problem);
  } else {
    present(emptiness("No answer"));
    const canDoWithout = problem.code === "unreachable" && !control("allow-partial").checked;
    byId("notices").append(problemNotice(problem, canDoWithout && html("button", {id: "retry-partial", click: () => {
      control("allow-partial").checked = true;
      run();
    }}, "Answer from the other sites")));
  }
}

/**
 * Gets the last query's answer in a format and passes it on, unless something newer has been asked meanwhile.
 * @param {string} format @param {(answer: Answer) => void} use @param {typeof showProblem} failed
 */
async function withAnswer(format, use, failed) {
  if (!last) return;
  const {request, answers} = last;
  if (running) running.abort();
  const controller = new AbortController();
  setRunning(controller);
  try {
    const answer = answers.get(format) || await query(request, format, controller.signal);
    answers.set(format, answer);
    if (running === controller) use(answer);
  } catch (error) {
    if (running === controller) failed(problemOf(error));
  }
  if (running === controller) setRunning(null);
}

/** @param {string} chosen */
function show(chosen) {
  shape = chosen;
  for (const button of byId("shapes").getElementsByTagName("button"))
    button.setAttribute("aria-pressed", String(button.value === shape));
  withAnswer(SHAPES[shape].format, answer => present(SHAPES[shape].draw(answer.text), answer.report), showProblem);
}

function run() {
  clearFault();
  if (!editor.getValue().trim()) {
    editor.focus();
    return;
  }
  try {
    last = {request: currentRequest(), answers: new Map()};
    show(shape);
  } catch (error) {
    showProblem(problemOf(error));
  }
}

/** @param {string} text */
export function runQuery(text) {
  location.hash = "#query";
  editor.setValue(text);
  run();
}

function download() {
  const format = control("download-format").value;
  withAnswer(format, ({text, report}) => {
    const name = `answer${report.stats.complete ? "" : "-partial"}.${format}`;
    const link = html("a", {href: URL.createObjectURL(new Blob([text], {type: report.media_type})), download: name});
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60 * 1000);
  }, problem => byId("notices").append(notice("bad", "The download failed.", problem.detail)));
}

function cancel() {
  if (running) running.abort();
}

byId("run").onclick = run;
byId("cancel").onclick = cancel;
byId("download").onclick = download;
for (const button of byId("shapes").getElementsByTagName("button")) button.onclick = () => show(button.value);
byId("more-options").onclick = () => {
  byId("options").hidden = !byId("options").hidden;
  byId("more-options").setAttribute("aria-expanded", String(!byId("options").hidden));
};
document.addEventListener("keydown", event => {
  if (byId("query-page").hidden || document.querySelector("dialog[open]")) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === "Escape" && !editor.state.completionActive) {
    cancel();
  }
}, {capture: true});
present(emptiness("Ask the federation", "Write a query or pick an example. Ctrl+Space completes a word."));
show(shape);

/** @type {import("./types").Page} */
export const queryPage = {
  enter() {
    editor.refresh();
    dataKey = "";
  },

  /** Describing reads all the data, so it is done on entry and when sites come or go, not at each update. */
  async refresh(sites) {
    const key = JSON.stringify(sites.map(site => [site.name, site.state === "down"]));
    if (key !== dataKey) explore(runQuery);
    dataKey = key;
  },
};
