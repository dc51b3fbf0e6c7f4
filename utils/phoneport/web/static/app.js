// The list of hits. Users' text only ever goes into textContent, so it is never read as HTML.

import { pick, startPicker } from "/picker.js";
import { Waveform, clock, request, stop } from "/sound.js";

const CONTEXT_SECONDS = 1.5;
const PAGE_SIZE = 25;
const element = (id) => document.getElementById(id);
const about = await (await request("/api/index")).json();
let found = { hits: [] };
let rows = [];
let current = null;
let searches = 0;
let saving = Promise.resolve();

function say(text, isError = false) {
  element("status").textContent = text;
  element("status").classList.toggle("error", isError);
}
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message, true);
  element("status").scrollIntoView({ block: "nearest" });
});

function summarise() {
  const count = (test) => found.hits.filter(test).length;
  const likely = count((hit) => hit.decision);
  say(
    `${found.title}: ${likely} likely, ${found.hits.length - likely} weaker. ` +
      `Marked ${count((hit) => hit.right)} right, ${count((hit) => hit.right === false)} wrong.`,
  );
}

const whenVisible = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    whenVisible.unobserve(target);
    rows.find((row) => row.item === target)?.waveform.load();
  }
});

function showMark({ item, hit }) {
  item.querySelector(".right").setAttribute("aria-pressed", hit.right === true);
  item.querySelector(".wrong").setAttribute("aria-pressed", hit.right === false);
}

// Marks are saved in the order of the key presses, and shown only once they are on disk.
function mark(row, right) {
  const body = { hit: row.hit, right, spelled: found.spelled };
  const saved = saving.then(() => request("/api/mark", body));
  saving = saved.catch(() => {});
  return saved.then(() => {
    row.hit.right = right;
    showMark(row);
    summarise();
  });
}

function select(row) {
  current?.item.classList.remove("current");
  current = row;
  row.item.classList.add("current");
}

function addRow(hit) {
  const item = element("hit").content.firstElementChild.cloneNode(true);
  const part = (selector) => item.querySelector(selector);
  const row = { hit, item, waveform: new Waveform(part("canvas")) };
  const rating =
    hit.confidence === null ? `score ${hit.score.toFixed(2)}` : `${Math.round(100 * hit.confidence)}% sure`;
  part(".recording").textContent = `${rows.length + 1}. ${hit.recording}`;
  part(".detail").textContent = `${clock(hit.start)} · ${rating}${hit.decision ? "" : " · weak"}`;
  item.classList.toggle("weak", !hit.decision);
  const start = Math.max(0, hit.start - CONTEXT_SECONDS);
  row.waveform.place(hit.recording, start, hit.end + CONTEXT_SECONDS);
  row.waveform.chosen = [hit.start, hit.end];
  item.addEventListener("focusin", () => select(row));
  part(".play").onclick = () => togglePlay(row);
  part("canvas").onclick = (event) => row.waveform.playFrom(event);
  part(".right").onclick = () => mark(row, hit.right === true ? null : true);
  part(".wrong").onclick = () => mark(row, hit.right === false ? null : false);
  showMark(row);
  rows.push(row);
  element("hits").append(item);
  whenVisible.observe(item);
}

function showMore() {
  found.hits.slice(rows.length, rows.length + PAGE_SIZE).forEach(addRow);
  element("more").hidden = rows.length === found.hits.length;
}

function togglePlay({ waveform }) {
  return waveform.sounding ? stop() : waveform.play();
}

function move(step) {
  const place = rows.indexOf(current) + step;
  if (place === rows.length) showMore();
  if (!rows[place]) return undefined;
  rows[place].item.focus();
  rows[place].item.scrollIntoView({ block: "nearest" });
  return rows[place].waveform.play();
}

async function search(query) {
  const mine = ++searches;
  stop();
  say("Searching…");
  whenVisible.disconnect();
  element("hits").replaceChildren();
  element("more").hidden = true;
  [found, rows, current] = [{ hits: [] }, [], null];
  await saving;
  const answer = await (await request("/api/search", query)).json();
  if (mine !== searches) return;
  found = answer;
  history.replaceState(null, "", query.example ? "/" : `#${encodeURIComponent(query.keyword)}`);
  showMore();
  summarise();
  rows[0]?.item.focus();
}

const judge = (right) => () => Promise.all([mark(current, right), move(1)]);
const KEYS = {
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  j: () => move(1),
  k: () => move(-1),
  " ": () => togglePlay(current),
  w: () => current.waveform.play(current.hit.start, current.hit.end),
  y: judge(true),
  n: judge(false),
  u: () => mark(current, null),
  e: () => about.examples && pick(current.hit),
  "/": () => element("keyword").select(),
};

addEventListener("keydown", (event) => {
  const typing = event.target.matches("input, select");
  const pressing = event.key === " " && event.target.matches("summary, button:not(.hit *)");
  if (typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return;
  // On a keyboard with another script, the key in the same place serves.
  const action = KEYS[event.key] ?? KEYS[event.code.replace("Key", "").toLowerCase()];
  if (!action || (!current && event.key !== "/")) return;
  event.preventDefault();
  action();
});

element("search").onsubmit = (event) => {
  event.preventDefault();
  if (element("keyword").value.trim()) search({ keyword: element("keyword").value });
};
element("more").onclick = showMore;
element("export").onsubmit = async (event) => {
  event.preventDefault();
  await saving;
  const [which, format] = [element("which").value, element("format").value];
  const hits = found.hits.filter((hit) => hit.right ?? hit.decision);
  const file = await (await request("/api/export", { which, format, hits })).blob();
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = format === "tsv" ? "hits.tsv" : `hits-${format}.zip`;
  link.click();
};

const [minutes, count] = [about.seconds / 60, about.recordings.length];
const length = minutes < 120 ? `${minutes.toFixed(1)} minutes` : `${(minutes / 60).toFixed(1)} hours`;
element("about").textContent = `${about.name} · ${count} recording${count === 1 ? "" : "s"} · ${length}`;
if (about.examples) startPicker(about.recordings, search);
say("Type a word as you would spell it.");
if (location.hash) {
  element("keyword").value = decodeURIComponent(location.hash.slice(1));
  search({ keyword: element("keyword").value });
}
