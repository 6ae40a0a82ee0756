// The query editor: highlighting, completion, and errors shown where they are.
import {byId} from "./dom.js";
import {notice} from "./widgets.js";

const DRAFT_KEY = "unql-query";

const KEYWORDS = ("select where in order by asc desc limit if then else let sfun union intersect except and or not " +
  "distinct prefix for traverse giving case").split(" ");
const FUNCTIONS = ("count sum avg min max isempty isstring isnumber isint issymbol isindex match contains equal " +
  "value number lower upper string concat view append reverse slice flatten prunings sublists " +
  "route").split(" ");
const NAME = /[\p{L}_@](?:[\p{L}\d_]|-(?=\p{L}))*/u;
const STRING = /"(?:[^"\\]|\\.)*"?/;
const IRI = /<[A-Za-z][\w+.-]*:[^\s<>"]*>/;

/** @param {string} word @param {string} after the rest of the line @param {string} before one character */
function styleOfName(word, after, before) {
  if (before === "." || /^\s*:(?!=)/.test(after)) return null;
  if (KEYWORDS.includes(word)) return "keyword";
  if (FUNCTIONS.includes(word) && after.startsWith("(")) return "builtin";
  return ["db", "true", "false", "null"].includes(word) ? "atom" : null;
}

/** @type {[RegExp, string][]} */
const TOKENS = [
  [/#.*/, "comment"], [STRING, "string"], [IRI, "string"], [/\$\w*/, "variable"],
  [new RegExp(`&(?:${STRING.source}|${IRI.source}|\\$?[\\w-]*)`), "marker"],
  [/\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/, "number"], [/[-+*/=<>!|?]/, "operator"],
];

/** @param {CodeMirror.StringStream} stream */
function readToken(stream) {
  for (const [pattern, style] of TOKENS) if (stream.match(pattern)) return style;
  if (stream.match(NAME))
    return styleOfName(stream.current(), stream.string.slice(stream.pos), stream.string.charAt(stream.start - 1));
  stream.next();
  return null;
}

CodeMirror.defineMode("unql", () => ({token: readToken}));

/** @type {string[]} */
let labels = [];
/** @type {{clear(): void}[]} */
let faultMarks = [];

/** @param {CodeMirror.Editor} target */
function completions(target) {
  const to = target.getCursor();
  const before = target.getLine(to.line).slice(0, to.ch);
  const word = (/[\p{L}\d_@$]*$/u.exec(before) || [""])[0];
  const inPath = before.charAt(to.ch - word.length - 1) === ".";
  const variables = target.getValue().match(/\$\w+/g) || [];
  const words = new Set(inPath ? labels : [...variables, ...KEYWORDS, ...FUNCTIONS, "db", ...labels]);
  const list = [...words].filter(candidate => candidate !== word && candidate.replace(/^["<]/, "").startsWith(word));
  return {list, from: CodeMirror.Pos(to.line, to.ch - word.length), to};
}

export const editor = CodeMirror(byId("editor"), {
  mode: "unql",
  theme: "unql",
  value: sessionStorage.getItem(DRAFT_KEY) || "",
  placeholder: "select $name where {_*.name: $name} in db",
  screenReaderLabel: "Query",
  lineNumbers: true,
  lineWrapping: true,
  matchBrackets: true,
  // Tab leaves the editor, so that the keyboard is never trapped in it.
  extraKeys: {"Tab": false, "Shift-Tab": false, "Ctrl-Space": target => target.showHint({hint: completions})},
});

editor.on("change", () => {
  clearFault();
  sessionStorage.setItem(DRAFT_KEY, editor.getValue());
});
editor.on("inputRead", (target, change) => {
  const inText = /string|comment/.test(target.getTokenTypeAt(target.getCursor()) || "");
  if (change.text.join() === "." && !inText) target.showHint({hint: completions, completeSingle: false});
});

/** @param {string[]} known the data's labels, as a query spells them */
export function offerLabels(known) {
  labels = known;
}

export function clearFault() {
  faultMarks.forEach(mark => mark.clear());
  faultMarks = [];
}

/**
 * Underlines the place of an error, and puts its message below the line.
 * @param {import("./types").Problem} problem
 */
export function showFault({line = 1, column = 1, detail, hint}) {
  clearFault();
  const row = Math.min(line - 1, editor.lastLine());
  const text = editor.getLine(row);
  // The mediator counts characters, and CodeMirror UTF-16 units.
  const offset = Math.min([...text].slice(0, column - 1).join("").length, Math.max(text.length - 1, 0));
  const start = CodeMirror.Pos(row, offset);
  const end = CodeMirror.Pos(row, Math.max(editor.getTokenAt(CodeMirror.Pos(row, offset + 1)).end, offset + 1));
  const message = notice("bad", detail, hint);
  message.setAttribute("role", "alert");
  faultMarks = [editor.markText(start, end, {className: "fault"}), editor.addLineWidget(row, message)];
  editor.scrollIntoView(start, 60);
}
