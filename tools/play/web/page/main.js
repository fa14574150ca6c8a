// SPDX-License-Identifier: LGPL-2.1-or-later
// Starts the parts of the page, and holds the two smallest: the tabs and the line of text.
import {byId, reporting} from "./api.js";
import {openShader, startEditor} from "./editor.js";
import {startLibrary, updateLibrary} from "./library.js";
import {show, startWall} from "./wall.js";

const tabs = [...document.querySelectorAll("[role=tab]")];
const panelOf = (tab) => tab.getAttribute("aria-controls");

function selectTab(name) {
  document.body.dataset.tab = name;
  for (const tab of tabs) {
    tab.setAttribute("aria-selected", panelOf(tab) === name);
    byId(panelOf(tab)).hidden = panelOf(tab) !== name;
  }
}

for (const tab of tabs) tab.onclick = () => selectTab(panelOf(tab));
selectTab("library");

byId("text-form").onsubmit = reporting((event) => {
  event.preventDefault();
  return show("text", {
    text: byId("text-line").value,
    color: byId("text-color").value,
    times: Number(byId("text-times").value),
  });
});

startEditor();
startLibrary(async (name) => await openShader(name) && selectTab("shader"), () => selectTab("library"));
startWall(updateLibrary);
