// The word list, with what has been reviewed.

import { element, get, make, request } from "/common.js";

// For each word that was searched, the number of its likely hits that have no mark.
const left = new Map();
const PAUSE_MS = 300;
let choose, timer;
let [loads, shown] = [0, null];

function item({ word, transcribed, drafted, right, wrong }) {
  const todo = left.get(word.toLowerCase());
  const notes = [
    transcribed && `${transcribed} transcribed`,
    drafted && `${drafted} drafted`,
    right && `✓\u00a0${right}`,
    wrong && `✗\u00a0${wrong}`,
    todo !== undefined && (todo ? `${todo} to review` : "reviewed"),
  ];
  const detail = make("span", { className: "detail" }, notes.filter(Boolean).join(" · "));
  const button = make("button", { onclick: () => choose(word) }, make("bdi", {}, word), detail);
  button.classList.toggle("reviewed", todo === 0);
  button.classList.toggle("current", word.toLowerCase() === shown);
  return make("li", {}, button);
}

async function load() {
  const mine = ++loads;
  const { rows, own } = await get("/api/words", { holding: element("holding").value });
  if (mine !== loads) return;
  element("words").replaceChildren(...rows.map(item));
  if (!element("own").open) element("own-words").value = own.join("\n");
}

function loadSoon() {
  clearTimeout(timer);
  timer = setTimeout(load, PAUSE_MS);
}

export function startWords(search) {
  choose = search;
  element("holding").oninput = loadSoon;
  element("keep-words").onclick = async () => {
    await request("/api/words", { words: element("own-words").value });
    element("own").open = false;
    await load();
  };
  addEventListener("drafts", loadSoon);
  element("to-searching").addEventListener("click", loadSoon);
  addEventListener("reviewed", ({ detail }) => {
    shown = detail.keyword.trim().toLowerCase();
    if (detail.left !== undefined) left.set(shown, detail.left);
    loadSoon();
  });
  load();
}
