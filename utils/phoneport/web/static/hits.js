// The hits of a search, as a concordance.

import { actionFor, clock, download, element, naturally, request, say } from "/common.js";
import { pick } from "/picker.js";
import { Waveform, stop } from "/sound.js";

const CONTEXT_SECONDS = 1.5;
const PAGE_SIZE = 25;
const ORDERS = {
  best: () => 0,
  place: (a, b) => b.decision - a.decision || naturally(a.recording, b.recording) || a.start - b.start,
};
const REVIEWS = {
  standing: (hit) => hit.right !== false,
  unmarked: (hit) => hit.right === null,
  right: (hit) => hit.right === true,
  wrong: (hit) => hit.right === false,
};
let about, correct;
let asked = null;
let found = { hits: [] };
let [listed, rows, current] = [[], [], null];
let searches = 0;
let saving = Promise.resolve();

function summarise() {
  const count = (test) => found.hits.filter(test).length;
  const likely = count((hit) => hit.decision);
  say(
    `${found.title}: ${found.more ? "at least " : ""}${likely} likely, ${found.hits.length - likely} weaker. ` +
      `Marked ${count(REVIEWS.right)} right, ${count(REVIEWS.wrong)} wrong. ${found.note}`,
  );
  if (asked.example) return;
  const left = count((hit) => hit.decision && hit.right === null && hit.source !== "transcript");
  const detail = { keyword: asked.keyword, left: found.filtered || found.more ? undefined : left };
  dispatchEvent(new CustomEvent("reviewed", { detail }));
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

function rating(hit) {
  if (hit.source === "transcript") return "in the transcript";
  if (hit.source === "mark") return "marked earlier";
  const sure = hit.confidence === null ? `score ${hit.score.toFixed(2)}` : `${Math.round(100 * hit.confidence)}% sure`;
  return hit.decision ? sure : `${sure} · weak`;
}

function showContext(part, context) {
  part(".context").hidden = !context;
  if (!context) return;
  for (const name of ["before", "match", "after", "speaker", "translation", "kind"]) {
    part(`.${name}`).textContent = context[name];
  }
  part(".context").dataset.kind = context.kind;
}

function addRow(hit) {
  const item = element("hit").content.firstElementChild.cloneNode(true);
  const part = (selector) => item.querySelector(selector);
  const row = { hit, item, waveform: new Waveform(part("canvas")) };
  part(".recording").textContent = `${rows.length + 1}. ${hit.recording}`;
  part(".detail").textContent = `${clock(hit.start)} · ${rating(hit)}`;
  showContext(part, hit.context);
  item.classList.toggle("weak", !hit.decision);
  const start = Math.max(0, hit.start - CONTEXT_SECONDS);
  row.waveform.place(hit.recording, start, hit.end + CONTEXT_SECONDS);
  row.waveform.chosen = [hit.start, hit.end];
  item.addEventListener("focusin", () => select(row));
  part(".play").onclick = () => togglePlay(row);
  part("canvas").onclick = (event) => row.waveform.playFrom(event);
  part(".right").onclick = () => mark(row, hit.right === true ? null : true);
  part(".wrong").onclick = () => mark(row, hit.right === false ? null : false);
  part(".edit").hidden = !correct;
  part(".edit").onclick = () => correct(hit);
  showMark(row);
  rows.push(row);
  element("hits").append(item);
  whenVisible.observe(item);
}

function showMore() {
  listed.slice(rows.length, rows.length + PAGE_SIZE).forEach(addRow);
  element("more").hidden = rows.length === listed.length && !found.more;
}

// A very common word's best hits come first, and the rest when the listener gets to them.
async function fetchMore() {
  const [mine, shown] = [searches + 1, rows.length];
  await search({ ...asked, limit: found.more }, false);
  if (mine !== searches) return;
  while (rows.length <= shown && rows.length < listed.length) showMore();
  rows[shown]?.item.focus();
}

function list() {
  stop();
  whenVisible.disconnect();
  element("hits").replaceChildren();
  [rows, current] = [[], null];
  listed = found.hits.filter(REVIEWS[element("review").value]).sort(ORDERS[element("order").value]);
  showMore();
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

function filters() {
  const chosen = {};
  if (element("only-speaker").value) chosen.speakers = [element("only-speaker").value];
  if (element("only-recording").value) chosen.recordings = [element("only-recording").value];
  if (element("untranscribed").checked) chosen.untranscribed = true;
  if (element("threshold").value) chosen.threshold = Number(element("threshold").value);
  return chosen;
}

export async function search(query, focus = true) {
  const [mine, chosen] = [++searches, filters()];
  if (!query.example) element("keyword").value = query.keyword;
  say("Searching…");
  [asked, found] = [query, { hits: [] }];
  list();
  await saving;
  const answer = await (await request("/api/search", { ...query, ...chosen })).json();
  if (mine !== searches) return;
  found = { ...answer, filtered: Object.keys(chosen).length > 0 };
  history.replaceState(null, "", query.example ? "/" : `#${encodeURIComponent(query.keyword)}`);
  list();
  summarise();
  if (focus) rows[0]?.item.focus();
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
  c: () => correct?.(current.hit),
  "/": () => element("keyword").select(),
};

async function exportHits(event) {
  event.preventDefault();
  await saving;
  const [which, format] = [element("which").value, element("format").value];
  const hits = found.hits.filter((hit) => hit.right ?? hit.decision);
  await download("/api/export", { which, format, hits }, format === "tsv" ? "hits.tsv" : `hits-${format}.zip`);
}

// `correctHit` opens a hit's sentence in the editor, where there is one.
export function startHits(description, correctHit) {
  [about, correct] = [description, correctHit];
  // Only the index that takes examples scores by probabilities.
  element("threshold").hidden = !about.examples;
  element("correct-key").hidden = !correct;
  addEventListener("keydown", (event) => {
    const action = !element("searching").hidden && actionFor(event, KEYS);
    if (!action || (!current && event.key !== "/")) return;
    event.preventDefault();
    action();
  });
  element("search").onsubmit = (event) => {
    event.preventDefault();
    if (element("keyword").value.trim()) search({ keyword: element("keyword").value });
  };
  element("filters").onchange = ({ target }) =>
    target.matches("#order, #review") ? list() : asked && search(asked, false);
  element("more").onclick = () => (rows.length < listed.length ? showMore() : fetchMore());
  element("export").onsubmit = exportHits;
  say("Type a word as you would spell it.");
  if (location.hash) search({ keyword: decodeURIComponent(location.hash.slice(1)) });
}
