// SPDX-License-Identifier: LGPL-2.1-or-later
// The shader editor.
import {byId, call, element, filePath, putFile, reporting, toast} from "./api.js";
import {hasFile} from "./library.js";
import {refreshStatus, show} from "./wall.js";

const TYPING_PAUSE_MS = 350;
const DRAFT_KEY = "hub75-draft";
const EXAMPLE = `void mainImage(out vec4 c, vec2 xy)
{
  vec2 p = xy - iResolution.xy / 2.;
  float d = .3 * length(p);
  float ring = sin(d - 3. * iTime);
  vec3 hue = cos(d + vec3(0, 2, 4));
  hue = .5 + .5 * hue;
  c = vec4(hue * ring, 1);
}
`;

const code = byId("code");
let typingTimer;
let newestRun = 0;
let savedCode = EXAMPLE;

const isJson = () => /^\s*[[{]/.test(code.value);

function setState(text, className = "") {
  Object.assign(byId("shader-state"), {textContent: text, className});
}

function numberLines() {
  const numbers = byId("line-numbers");
  const count = code.value.split("\n").length;
  for (let line = numbers.childElementCount + 1; line <= count; line++) numbers.append(element("div", line));
  for (let line = numbers.childElementCount; line > count; line--) numbers.lastChild.remove();
  numbers.scrollTop = code.scrollTop;
}

function goToLine(line) {
  const lines = code.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  code.focus();
  code.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  code.scrollTop = (line - 3) * parseFloat(getComputedStyle(code).lineHeight);
}

function showProblems(error) {
  const numbers = byId("line-numbers");
  for (const number of numbers.querySelectorAll(".wrong")) number.className = "";
  const problems = error?.problems?.length ? error.problems : error ? [{message: error.message}] : [];
  byId("problems").replaceChildren(...problems.map(({pass, line, message}) => {
    // In an export, lines count within each pass, and not within the text that is shown here.
    const isInExport = isJson() && pass;
    const place = !line ? "" : isInExport ? `${pass}, line ${line}: ` : `Line ${line}: `;
    const button = element("button", place + message);
    if (line && !isInExport) {
      numbers.children[line - 1]?.classList.add("wrong");
      button.onclick = () => goToLine(line);
    }
    const row = document.createElement("li");
    row.append(button);
    return row;
  }));
}

async function run() {
  clearTimeout(typingTimer);
  const thisRun = ++newestRun;
  setState("Compiling…");
  const error = await show("shader", code.value).catch((failed) => failed);
  if (thisRun !== newestRun) return;
  showProblems(error);
  setState(error ? "This is not shown." : "It is on the wall.", error ? "bad" : "good");
}

// A browser may forbid storage, and the editor then works without it.
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

function onEdit() {
  numberLines();
  withStorage((storage) => storage.setItem(DRAFT_KEY, code.value));
  newestRun++;
  clearTimeout(typingTimer);
  if (code.value.trim()) {
    typingTimer = setTimeout(run, TYPING_PAUSE_MS);
  } else {
    showProblems(null);
    setState("Type or paste, and the wall follows.");
  }
}

// A new line starts with the indentation of the one before. execCommand() keeps undo working.
function keepIndentation(event) {
  if (event.key !== "Enter" || event.isComposing) return;
  const before = code.value.slice(0, code.selectionStart);
  const [indentation] = before.slice(before.lastIndexOf("\n") + 1).match(/^[ \t]*/);
  if (document.execCommand("insertText", false, `\n${indentation}`)) event.preventDefault();
}

async function save(event) {
  event.preventDefault();
  const typed = byId("shader-name").value.trim();
  const name = /\.(glsl|frag|fs|json)$/i.test(typed) ? typed : `${typed}.${isJson() ? "json" : "glsl"}`;
  const text = code.value;
  if (!await putFile(name, hasFile(name), (path) => call("PUT", path, text))) return;
  savedCode = text;
  toast(`Saved ${name} to the library.`);
  await refreshStatus();
}

// Returns false if the user would rather keep the code that is there.
export async function openShader(name) {
  const text = await (await call("GET", filePath(name))).text();
  const isUnsaved = code.value.trim() && code.value !== savedCode && code.value !== text;
  if (isUnsaved && !confirm("Discard the unsaved shader in the editor?")) return false;
  code.value = savedCode = text;
  byId("shader-name").value = name.split("/").pop();
  onEdit();
  return true;
}

export function startEditor() {
  code.value = withStorage((storage) => storage.getItem(DRAFT_KEY)) || EXAMPLE;
  numberLines();
  code.oninput = onEdit;
  code.onkeydown = keepIndentation;
  code.onscroll = () => { byId("line-numbers").scrollTop = code.scrollTop; };
  byId("run").onclick = run;
  byId("save-form").onsubmit = reporting(save);
}
