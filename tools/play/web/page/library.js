// SPDX-License-Identifier: LGPL-2.1-or-later
// The list with its thumbnails, and uploads.
import {byId, call, failure, filePath, fromTemplate, putFile, reporting, whenVisible} from "./api.js";
import {refreshStatus, show} from "./wall.js";

const RETRY_MS = 3000;

let list = {items: [], "largest-upload": null};
let listVersion;
let openInEditor;
let tiles = new Map();
const itemOfTile = new WeakMap();
// Thumbnails and uploads each go one at a time, which leaves connections free for the controls.
let thumbnailQueue = Promise.resolve();
let uploadQueue = Promise.resolve();

export const hasFile = (name) => list.items.some((item) => item.name === name && item["in-folder"]);

async function loadThumbnail(tile) {
  await whenVisible();
  if (!tile.isConnected) return;
  const {name, changed} = itemOfTile.get(tile);
  const image = tile.querySelector("img");
  try {
    const response = await call("GET", `thumbnails/${encodeURIComponent(name)}?${changed}`);
    image.onload = () => URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(await response.blob());
  } catch (error) {
    if (!error.status || error.status === 503) {
      setTimeout(() => tilesInView.observe(tile), RETRY_MS);
      return;
    }
    tile.title = `${name}\n${error.message}`;
    if (error.status === 422) tile.querySelector(".play use").setAttribute("href", "#icon-close");
  }
}

const tilesInView = new IntersectionObserver((entries) => {
  for (const {target} of entries.filter((entry) => entry.isIntersecting)) {
    tilesInView.unobserve(target);
    thumbnailQueue = thumbnailQueue.then(() => loadThumbnail(target));
  }
}, {rootMargin: "200px"});

async function deleteFile(name) {
  if (!confirm(`Delete ${name} for good?`)) return;
  await call("DELETE", filePath(name));
  await refreshStatus();
}

function makeTile(item) {
  const {name} = item;
  const tile = fromTemplate("item-template");
  const setUp = (selector, verb, isOffered, action) => Object.assign(
    tile.querySelector(selector), {ariaLabel: `${verb} ${name}`, hidden: !isOffered, onclick: reporting(action)});
  setUp(".play", "Play", true, () => show("play", {name}));
  setUp(".edit", "Edit", item["in-folder"] && item.kind === "shader", () => openInEditor(name));
  setUp(".delete", "Delete", item["in-folder"], () => deleteFile(name));
  tile.querySelector(".name").textContent = name.includes("://") ? name : name.split("/").pop();
  tile.title = name;
  itemOfTile.set(tile, item);
  tilesInView.observe(tile);
  return tile;
}

function hint() {
  if (list.truncated) return `Only the first ${list.items.length} items are shown here.`;
  if (list["largest-upload"] === null) return "To add your own files, name a folder when you start hub75-play.";
  return list.items.length ? "" : "Nothing is here yet. Add videos, photos, GIFs or shaders.";
}

async function loadList() {
  list = await (await call("GET", "items")).json();
  tiles = new Map(list.items.map((item) => {
    const key = `${item.changed} ${item.name}`;
    return [key, tiles.get(key) ?? makeTile(item)];
  }));
  byId("items").replaceChildren(byId("add-tile"), ...tiles.values());
  byId("add-tile").hidden = byId("save-form").hidden = list["largest-upload"] === null;
  byId("library-hint").textContent = hint();
}

export async function updateLibrary(status) {
  if (status["list-version"] !== listVersion) {
    listVersion = status["list-version"];
    // After a failure, the next status tries again.
    await loadList().catch(() => { listVersion = undefined; });
  }
  for (const tile of tiles.values()) {
    tile.classList.toggle("current", status.source === "list" && itemOfTile.get(tile).name === status.name);
  }
}

// fetch() cannot report the progress of an upload.
function sendFile(path, file, row, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = ({loaded, total}) => {
      row.querySelector("progress").value = total ? loaded / total : 1;
      row.querySelector(".state").textContent =
        loaded < total ? `${Math.floor(100 * loaded / total)} %` : "Checking that it plays…";
    };
    request.onloadend = () => request.status === 200 ? resolve() : reject(failure(request.status, request.responseText));
    signal.onabort = () => request.abort();
    request.open("PUT", `api/${path}`);
    request.send(file);
  });
}

async function upload(file, row, signal) {
  try {
    // A browser reads no answer until it has sent everything, so what is sure to fail stops here.
    await loadList();
    const largest = list["largest-upload"];
    if (file.size > largest) throw new Error(`It is too large. There is room for ${Math.floor(largest / 2 ** 20)} MiB.`);
    if (!signal.aborted) await putFile(file.name, hasFile(file.name), (path) => sendFile(path, file, row, signal));
    row.remove();
    await refreshStatus();
  } catch (error) {
    row.classList.add("failed");
    row.querySelector(".state").textContent = error.message;
    row.querySelector("button").ariaLabel = "Dismiss";
  }
}

function addFiles(files) {
  for (const file of files) {
    const row = fromTemplate("upload-template");
    const cancelling = new AbortController();
    row.querySelector(".name").textContent = file.name;
    row.querySelector("button").onclick = () => {
      cancelling.abort();
      row.remove();
    };
    byId("uploads").append(row);
    uploadQueue = uploadQueue.then(() => upload(file, row, cancelling.signal));
  }
}

// `edit` opens the shader of that name, and `reveal` brings the library into view.
export function startLibrary(edit, reveal) {
  openInEditor = edit;
  byId("add").onclick = () => byId("files").click();
  byId("files").onchange = ({target}) => {
    addFiles([...target.files]);
    target.value = "";
  };
  const takesDrop = (event) => event.dataTransfer.types.includes("Files") && list["largest-upload"] !== null;
  document.ondragover = (event) => {
    if (!takesDrop(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => {
    if (!takesDrop(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    reveal();
    addFiles([...event.dataTransfer.files]);
  };
}
