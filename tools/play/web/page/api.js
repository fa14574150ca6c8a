// SPDX-License-Identifier: LGPL-2.1-or-later
// Calls to the player, and what every part of the page needs. All links are relative, so they
// carry the token. Names and messages reach the page only as textContent, never as HTML.

const TOAST_MS = 5000;
export const UNREACHABLE = "The wall does not answer.";

export const byId = (id) => document.getElementById(id);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);
export const filePath = (name) => `files/${encodeURIComponent(name)}`;

export function element(tag, text) {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

// An Error that also has the `status` of the answer, and any `problems` in a shader.
export function failure(status, text) {
  let answer = {};
  try {
    answer = JSON.parse(text);
  } catch {
    // The connection broke, or a proxy answered.
  }
  return Object.assign(new Error(answer.error ?? UNREACHABLE), {status, problems: answer.problems ?? []});
}

// Returns the Response, or throws a failure(). A body that is not a string is sent as JSON.
export async function call(method, path, body, timeoutMs) {
  const response = await fetch(`api/${path}`, {
    method,
    body: typeof body === "object" ? JSON.stringify(body) : body,
    signal: timeoutMs && AbortSignal.timeout?.(timeoutMs),
  }).catch(() => null);
  if (!response?.ok) throw failure(response?.status ?? 0, await response?.text());
  return response;
}

// `send` takes the path to PUT to. Returns false if the user wants to keep the file that is there.
export async function putFile(name, exists, send) {
  if (!exists) {
    try {
      await send(filePath(name));
      return true;
    } catch (error) {
      if (error.status !== 409) throw error;
    }
  }
  if (!confirm(`Replace ${name}?`)) return false;
  await send(`${filePath(name)}?replace`);
  return true;
}

let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), {textContent: text, hidden: false});
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { byId("toast").hidden = true; }, TOAST_MS);
}

// Makes an event handler that shows its failure to the user.
export const reporting = (action) => async (event) => {
  try {
    await action(event);
  } catch (error) {
    toast(error.message);
  }
};

// A page that nobody sees asks the player for nothing.
export async function whenVisible() {
  while (document.hidden) {
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, {once: true}));
  }
}
