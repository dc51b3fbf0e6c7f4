// Correcting a recording's sentences. The keys go to the text, or after Escape to the sound.

import { actionFor, download, element, make, say } from "/common.js";
import { saved, startOutbox } from "/outbox.js";
import { reveal, showRows, withDoubts } from "/rows.js";
import { cursorTime, moveCursor, play, showStage, startStage, toggle, togglePlay } from "/stage.js";
import { showSuggestions } from "/suggestions.js";
import * as edit from "/transcript.js";

const [STEP, SMALL_STEP] = [0.05, 0.01];
const { transcript, middle } = edit;
const [text, speaker] = ["text", "speaker"].map(element);
let [about, current, opening] = [null, null, 0];

function show(line, same = true) {
  const [before, { lines, recording }] = [current, transcript];
  current = line;
  showRows(lines, line, choose);
  element("edited").value = recording;
  element("tally").textContent = `${lines.filter((one) => ["corrected", "transcribed"].includes(one.kind)).length} of ${lines.length} done`;
  element("editor").dataset.kind = element("state").textContent = line?.kind ?? "";
  text.readOnly = speaker.readOnly = !line || line.kind === "transcribed" || opening > 0;
  for (const [field, value] of [[text, line?.text ?? ""], [speaker, line?.speaker ?? ""]]) {
    if (field.value !== value) field.value = value;
  }
  element("doubts").replaceChildren(...(line ? withDoubts(line) : []), "\u200b");
  element("translation").textContent = line?.translation ?? "";
  sessionStorage.place = JSON.stringify([about.work, recording, line ? middle(line) : 0]);
  if (line !== before) reveal(line);
  return showStage(transcript, line ?? { start: 0, end: Math.min(10, transcript.seconds), words: [] }, same);
}

function choose(line, sounding = true) {
  say(line ? "" : "This recording has no sentences yet. Add one, or wait for the draft.");
  if (sounding && document.activeElement !== element("sound")) text.focus();
  return Promise.all([show(line, false), sounding && line && play()]);
}

function nearest(time) {
  const distance = (line) => Math.max(line.start - time, time - line.end, 0);
  return transcript.lines.reduce((best, line) => (best && distance(best) <= distance(line) ? best : line), null);
}

// Nothing can be typed into the sentence that is being left.
async function leaving(work) {
  opening++;
  text.readOnly = true;
  try {
    return await work();
  } finally {
    opening--;
    text.readOnly = speaker.readOnly = !current || current.kind === "transcribed" || opening > 0;
  }
}

// With no `time`, the first sentence that is still to do.
export function openSentence(recording, time = null, sounding = true) {
  return leaving(() => edit.load(recording)).then((loaded) => {
    const todo = time === null && transcript.lines.find((line) => ["draft", "unfinished"].includes(line.kind));
    return loaded && choose(todo || nearest(time ?? 0), sounding);
  });
}

// Take in what the server has: new drafts, another tab's work, or drafts trimmed by an edit.
async function refresh() {
  if (!transcript.recording || opening || !(await edit.load(transcript.recording))) return;
  const line = transcript.lines.includes(current) ? current : nearest(current ? middle(current) : 0);
  if (line && !current) say("");
  await show(line, Boolean(current && line && line.start < current.end && current.start < line.end));
}

export async function resume(focus = true) {
  if (focus) text.focus();
  const [work, recording, time] = JSON.parse(sessionStorage.place ?? "[]");
  if (transcript.recording) await refresh();
  else if (work === about.work && about.recordings.includes(recording)) await openSentence(recording, time, false);
  else if (about.recordings.length) await openSentence(about.recordings[0], null, false);
  await showSuggestions(openSentence);
}

function move(step) {
  const line = transcript.lines[transcript.lines.indexOf(current) + step];
  if (line) return choose(line);
  const recording = about.recordings[about.recordings.indexOf(transcript.recording) + step];
  return recording ? openSentence(recording, step > 0 ? 0 : Number.MAX_SAFE_INTEGER) : say("That was the last one.");
}

async function suggested() {
  const [first] = await leaving(() => showSuggestions(openSentence));
  return first ? openSentence(first.recording, middle(first.line)) : say("No draft is left to suggest.");
}

function accept(fields = {}) {
  const isDone = current?.kind === "transcribed" || current?.kind === "corrected";
  if (!isDone || "text" in fields) show(edit.rewrite(current, { ...fields, kind: "corrected", words: [] }));
  return element("follow").checked ? suggested() : Promise.all([move(1), showSuggestions(openSentence)]);
}

function splitAtCursor() {
  const time = cursorTime() ?? NaN;
  const gaps = [current?.start, ...(current ? edit.gaps(current) : []), current?.end].map((gap) => Math.abs(gap - time));
  return show(edit.split(current, time, gaps.indexOf(Math.min(...gaps))), false);
}

function splitAtCaret() {
  const count = edit.tokens(text.value.slice(0, text.selectionStart)).length;
  return show(edit.split(current, cursorTime() ?? edit.gaps(current)[count - 1], count), false);
}

function nextDoubt() {
  const parts = [...element("doubts").childNodes];
  const starts = parts.map((_, i) => parts.slice(0, i).reduce((sum, part) => sum + part.textContent.length, 0));
  const doubts = parts.flatMap((part, i) => (part.tagName ? [[starts[i], starts[i + 1]]] : []));
  if (doubts.length) text.setSelectionRange(...(doubts.find(([start]) => start >= text.selectionEnd) ?? doubts[0]));
}

const step = (event) => (event?.shiftKey ? SMALL_STEP : STEP);
const moveEdge = async (edge, time) => show(edit.moveEdge(current, edge, time));
const nudge = (edge, sign) => (event) => moveEdge(edge, current?.[edge] + sign * step(event));
const slide = (sign) => (event) => moveCursor((cursorTime() ?? current?.start ?? 0) + sign * 2 * step(event));
const ACTIONS = {
  play: togglePlay,
  loop: () => toggle("loop"),
  slow: () => toggle("slow"),
  accept: () => accept(),
  split: () => (cursorTime() === null ? splitAtCaret() : splitAtCursor()),
  join: () => show(edit.join(current)),
  insert: () => Promise.all([show(edit.insert(current, cursorTime()), false), text.focus()]),
  silence: () => accept({ text: "" }),
  revert: () => show(edit.backToDraft(current)),
  undo: () => show(edit.undo(), false),
  suggested,
};
const EVERYWHERE = { ArrowDown: () => move(1), ArrowUp: () => move(-1), Enter: ACTIONS.accept };
const IN_TEXT = {
  ...EVERYWHERE,
  Tab: togglePlay,
  "Shift+Tab": nextDoubt,
  "Shift+Enter": splitAtCaret,
  Escape: () => element("sound").focus(),
};
const ON_SOUND = {
  ...EVERYWHERE,
  " ": togglePlay,
  Escape: () => text.focus(),
  ArrowLeft: slide(-1),
  ArrowRight: slide(1),
  a: nudge("start", -1),
  s: nudge("start", 1),
  d: nudge("end", -1),
  f: nudge("end", 1),
  l: ACTIONS.loop,
  w: ACTIONS.slow,
  x: splitAtCursor,
  j: ACTIONS.join,
  i: ACTIONS.insert,
  Delete: ACTIONS.silence,
  r: ACTIONS.revert,
  z: ACTIONS.undo,
  n: suggested,
};

async function run(action, event) {
  event.preventDefault();
  say("");
  if (!opening) await action(event);
}

function onKey(event) {
  if (element("correcting").hidden || event.isComposing || event.defaultPrevented) return;
  const plain = !(event.ctrlKey || event.metaKey || event.altKey);
  if (event.target === speaker && ["Enter", "Escape"].includes(event.key)) return void run(() => text.focus(), event);
  const action = event.target === text ? plain && IN_TEXT[(event.shiftKey ? "Shift+" : "") + event.key] : actionFor(event, ON_SOUND);
  if (action) run(action, event);
}

// What the server would not take stays in sight until the user has dealt with it.
function showRefused({ detail: { change, reason } }) {
  const [first] = change.add;
  if (!first) return say(`Not changed: ${reason}.`, true);
  const [mine, key] = [change.add.map((made) => made.text).join(" "), `${change.recording} ${first.start}`];
  const useMine = async () => {
    await openSentence(change.recording, middle(first));
    show(edit.rewrite(current, { text: mine }));
    box.remove();
  };
  const buttons = [make("button", { onclick: useMine }, "Use mine"), make("button", { onclick: () => box.remove() }, "Dismiss")];
  const box = make("li", { className: "row" }, `Not applied: ${reason}. Yours was:`, make("bdi", {}, mine), ...buttons);
  [...element("refused").children].find((other) => other.dataset.key === key)?.remove();
  box.dataset.key = key;
  return element("refused").append(box);
}

async function exportSentences(event) {
  event.preventDefault();
  await saved();
  const [format, recording] = [element("tier-format").value, element("scope").value === "one" ? transcript.recording : null];
  const name = recording ? `${recording.split("/").at(-1)}.${format === "eaf" ? "eaf" : "TextGrid"}` : `${about.name}-${format}.zip`;
  await download("/api/export-sentences", { format, recording }, name);
}

export function startEditor(description) {
  about = description;
  addEventListener("refused", showRefused);
  addEventListener("saved", refresh);
  addEventListener("corrections", refresh);
  addEventListener("keydown", onKey);
  startOutbox(about.work);
  startStage(moveEdge);
  text.oninput = () => show(edit.rewrite(current, { text: text.value }, true));
  speaker.oninput = () => show(edit.rewrite(current, { speaker: speaker.value }, true));
  element("edited").onchange = () => openSentence(element("edited").value, null, false);
  element("export-sentences").onsubmit = exportSentences;
  for (const [id, action] of Object.entries(ACTIONS)) {
    element(id).onclick = (event) => (text.focus(), run(action, event));
  }
}
