// Changes on their way to the server. They go in order, and are sent again until they are saved.

import { element, request } from "/common.js";

const [TYPING_MS, RETRY_MS] = [300, 2000];
export const pending = [];
let work, timer;
let [sending, failure] = [null, null];

function keep() {
  // So that they outlast a reload while the server is away or its disk is full.
  sessionStorage[`unsaved ${work}`] = JSON.stringify(pending);
  const state = pending.length ? "Saving…" : "Saved";
  element("saved").textContent = failure ? `Not saved: ${failure.message} Keep this tab open; it keeps trying.` : state;
  element("saved").classList.toggle("error", Boolean(failure));
}

function sendIn(milliseconds) {
  timer ??= setTimeout(send, milliseconds);
}

// "saved" tells that the server may now list other sentences than the page does.
async function drain() {
  let isStale = false;
  while (pending.length) {
    const change = Object.assign(pending[0], { sent: true });
    isStale ||= !change.typing;
    keep();
    try {
      await request("/api/correct", { ...change, work });
    } catch (error) {
      if (![400, 409, 413].includes(error.status)) {
        failure = new Error(error.message.replace(/[^.?]$/, "$&."));
        return sendIn(RETRY_MS);
      }
      isStale = true;
      dispatchEvent(new CustomEvent("refused", { detail: { change, reason: error.message } }));
    }
    failure = null;
    pending.shift();
  }
  return isStale && dispatchEvent(new Event("saved"));
}

function send() {
  clearTimeout(timer);
  timer = null;
  return (sending ??= drain().finally(() => {
    sending = null;
    keep();
    if (pending.length) sendIn(TYPING_MS);
  }));
}

// Resolves once everything is on disk.
export async function saved() {
  if (pending.length) await send();
  if (failure) throw failure;
}

// Replace the corrections whose ids are in `remove` by those in `add`.
export function post(recording, remove, add, typing) {
  const last = pending.at(-1);
  const continues = last && !last.sent && last.add.length && String(last.add.map((c) => c.id)) === String(remove);
  if (continues) Object.assign(last, { add, typing: typing && last.typing });
  else pending.push({ id: crypto.randomUUID(), recording, remove, add, typing });
  keep();
  if (typing) sendIn(TYPING_MS);
  else send();
}

export function startOutbox(folder) {
  work = folder;
  pending.push(...JSON.parse(sessionStorage[`unsaved ${work}`] ?? "[]"));
  if (pending.length) send();
  addEventListener("beforeunload", (event) => {
    if (!pending.length) return;
    send();
    event.preventDefault();
  });
}
