// SPDX-License-Identifier: LGPL-2.1-or-later
// The live picture, the controls and the statistics.
import {byId, call, element, reporting, sleep, UNREACHABLE, whenVisible} from "./api.js";

const STATUS_INTERVAL_MS = 500;
const PICTURE_INTERVAL_MS = 66;
const STILL_INTERVAL_MS = 400;
const TIMEOUT_MS = 8000;
const RATE_WINDOW_MS = 3000;
// Smaller LEDs are drawn as plain squares, since their gaps would only make moiré.
const SMALLEST_ROUND_LED = 4;

let status = null;
let statusListener;
let changesSent = 0;
let isMoving = true;
let isSendingBrightness = false;
const frameCounts = [];

function drawWall(picture) {
  const canvas = byId("wall");
  canvas.style.setProperty("--aspect", picture.width / picture.height);
  const led = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio / picture.width));
  const size = {width: picture.width * led, height: picture.height * led};
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const context = canvas.getContext("2d");
  context.imageSmoothingEnabled = false;
  context.drawImage(picture, 0, 0, canvas.width, canvas.height);
  if (led < SMALLEST_ROUND_LED) return;

  const mask = Object.assign(document.createElement("canvas"), {width: led, height: led});
  const maskContext = mask.getContext("2d");
  maskContext.rect(0, 0, led, led);
  maskContext.arc(led / 2, led / 2, led * 0.47, 0, 2 * Math.PI);
  maskContext.fill("evenodd");
  context.fillStyle = context.createPattern(mask, "repeat");
  context.fillRect(0, 0, canvas.width, canvas.height);
}

// The next picture is asked for only when the last one has come, so a slow network gets fewer.
async function followPicture() {
  for (;;) {
    await whenVisible();
    const pause = sleep(isMoving ? PICTURE_INTERVAL_MS : STILL_INTERVAL_MS);
    try {
      const response = await call("GET", "picture", undefined, TIMEOUT_MS);
      const picture = await createImageBitmap(await response.blob());
      drawWall(picture);
      picture.close();
    } catch {
      // followStatus() tells the user.
      await sleep(2 * STATUS_INTERVAL_MS);
    }
    await pause;
  }
}

function clockTime(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function countFrames(frames) {
  const now = performance.now();
  isMoving = frames !== frameCounts.at(-1)?.frames;
  frameCounts.push({now, frames});
  while (now - frameCounts[0].now > RATE_WINDOW_MS) frameCounts.shift();
  const [first] = frameCounts;
  return now > first.now ? Math.max(0, frames - first.frames) * 1000 / (now - first.now) : 0;
}

function showStats(stats) {
  const figure = (value, unit, digits = 0) => value == null ? null : `${value.toFixed(digits)} ${unit}`;
  const rows = [
    ["Size", stats.width && `${stats.width} × ${stats.height}`],
    ["Back end", stats.backend],
    ["Frame rate", figure(countFrames(stats.frames), "fps")],
    ["Refresh rate", figure(stats["periods-per-second"], "Hz")],
    ["Row visits", figure(stats["passes-per-second"], "Hz")],
    ["Colour depth", figure(stats.depth, stats.depth === 1 ? "bit" : "bits")],
    ["Share of full white", figure(stats.load, "%")],
    ["Longest stall", figure(stats["longest-stall"] && stats["longest-stall"] / 1e6, "ms", 2)],
    ["Real-time priority", "realtime" in stats ? (stats.realtime ? "Yes" : "No") : null],
    ["Frames shown", stats.frames.toLocaleString()],
  ];
  byId("stats-list").replaceChildren(...rows.filter(([, value]) => value).map(([label, value]) => {
    const row = document.createElement("div");
    row.append(element("dt", label), element("dd", value));
    return row;
  }));
}

function showNotice(text) {
  if (byId("wall-notice").textContent !== text) byId("wall-notice").textContent = text;
  byId("wall-notice").hidden = !text;
}

// The slider is squared, because the eye sees most of the change at the dim end.
const sliderBrightness = () => Math.ceil(byId("brightness").valueAsNumber ** 2 / 100);

function showBrightness(percent) {
  if (sliderBrightness() !== percent) byId("brightness").value = Math.floor(Math.sqrt(percent * 100));
  byId("brightness-value").value = `${Math.round(percent)} %`;
  byId("brightness").setAttribute("aria-valuetext", byId("brightness-value").value);
}

function showStatus() {
  const {name, source, paused, off, loading, position, length} = status;
  document.body.classList.remove("offline");
  document.body.classList.toggle("off", off);
  showNotice(off ? "The wall is off" : "");
  byId("playing-name").textContent = name ?? "Nothing is playing";
  byId("playing-time").textContent =
    source !== "list" ? "" : loading ? "Loading…" : length ? `${clockTime(position)} / ${clockTime(length)}` : "";
  byId("position").value = length ? position / length : 0;
  byId("resume").hidden = source !== "text" && source !== "editor";
  byId("power").setAttribute("aria-label", off ? "Turn on" : "Turn off");
  const rests = paused || off || !name;
  byId("pause").setAttribute("aria-label", rests ? "Play" : "Pause");
  byId("pause").querySelector("use").setAttribute("href", rests ? "#icon-play" : "#icon-pause");
  if (!isSendingBrightness) showBrightness(status.brightness);
}

export async function refreshStatus() {
  const changesBefore = changesSent;
  const answer = await (await call("GET", "status", undefined, TIMEOUT_MS)).json();
  // An answer that a change has overtaken would flip a button back for a moment.
  if (changesSent !== changesBefore) return;
  status = answer;
  showStatus();
  showStats(status.stats);
  statusListener(status);
}

async function followStatus() {
  for (;;) {
    await whenVisible();
    try {
      await refreshStatus();
    } catch (error) {
      document.body.classList.add("offline");
      showNotice(error.status ? error.message : `${UNREACHABLE} Trying again…`);
    }
    await sleep(STATUS_INTERVAL_MS);
  }
}

async function change(changes) {
  changesSent++;
  status = await (await call("POST", "status", changes)).json();
  changesSent++;
  showStatus();
}

// Whoever chooses something to show wants to see it, so this also turns the wall on.
export async function show(path, body) {
  await call("POST", path, body);
  isMoving = true;
  if (status?.off) await change({off: false});
  await refreshStatus();
}

// One change is under way at a time, and the slider's last position is always sent.
async function sendBrightness() {
  showBrightness(sliderBrightness());
  if (isSendingBrightness) return;
  isSendingBrightness = true;
  try {
    for (let sent; sent !== sliderBrightness();) {
      sent = sliderBrightness();
      await change({brightness: sent});
    }
  } finally {
    isSendingBrightness = false;
  }
}

async function playOrPause() {
  await change({paused: Boolean(status?.name) && !status.paused && !status.off, off: false});
  if (!status.name) await show("next");
}

// `onStatus` is given each new status.
export function startWall(onStatus) {
  statusListener = onStatus;
  byId("power").onclick = reporting(() => change({off: !status?.off}));
  byId("pause").onclick = reporting(playOrPause);
  byId("previous").onclick = reporting(() => show("previous"));
  byId("next").onclick = byId("resume").onclick = reporting(() => show("next"));
  byId("brightness").oninput = reporting(sendBrightness);
  followStatus();
  followPicture();
}
