// The sentences of the recording that is open, and the changes that can be made to them.
// A change shows at once, and goes to the server through the outbox.

import { get } from "/common.js";
import { pending, post } from "/outbox.js";

const [SHORTEST, LONGEST, NEW_SECONDS] = [0.1, 100, 5];
export const transcript = { recording: null, seconds: 0, lines: [] };
export const middle = (line) => (line.start + line.end) / 2;
export const tokens = (text) => text.split(/\s+/).filter(Boolean);
const covers = (line, time) => line.start <= time && time < line.end;
const round = (seconds) => Math.round(seconds * 1000) / 1000;
const history = [];
let [edits, loads] = [0, 0];

function withChange(lines, remove, add) {
  const gone = (line) =>
    remove.includes(line.id) ||
    add.some((made) => made.id === line.id || (line.kind === "draft" && covers(made, middle(line))));
  return [...lines.filter((line) => !gone(line)), ...add].sort((a, b) => a.start - b.start);
}

// Resolves to false if a later call has taken over.
export async function load(recording) {
  const [mine, before] = [++loads, edits];
  const unsaved = pending.filter((change) => change.recording === recording);
  const { seconds, sentences } = await get("/api/sentences", { recording });
  if (mine !== loads) return false;
  if (edits !== before) return load(recording);
  const asLine = (made) => ({ ...made, kind: made.checked ? "corrected" : "unfinished", words: [] });
  const lines = unsaved.reduce((all, { remove, add }) => withChange(all, remove, add.map(asLine)), sentences);
  if (recording !== transcript.recording) history.length = 0;
  // A sentence that has not changed stays the same object, and so keeps its row.
  const key = (line) => line.id ?? JSON.stringify(line);
  const known = new Map(recording === transcript.recording ? transcript.lines.map((line) => [key(line), line]) : []);
  Object.assign(transcript, { recording, seconds, lines: lines.map((line) => known.get(key(line)) ?? line) });
  return true;
}

function apply(old, made, typing) {
  edits++;
  const added = made.map((line) => (line.kind === "draft" ? line : { ...line, id: crypto.randomUUID() }));
  const remove = old.map((line) => line.id).filter(Boolean);
  const stored = added.filter((line) => line.id);
  transcript.lines = withChange(transcript.lines.filter((line) => !old.includes(line)), [], stored);
  transcript.lines.push(...added.filter((line) => !line.id));
  transcript.lines.sort((a, b) => a.start - b.start);
  const asStored = ({ id, start, end, text, speaker, kind }) => ({ id, start, end, text, speaker, checked: kind === "corrected" });
  post(transcript.recording, remove, stored.map(asStored), typing);
  return added;
}

// Returns the first of the new sentences. A run of typing is one step to undo.
function replace(old, made, typing = false) {
  const own = made.map((line) => ({ ...line, kind: line.kind === "draft" ? "unfinished" : line.kind }));
  const [last, added] = [history.at(-1), apply(old, own, typing)];
  if (typing && last?.typing && last.added[0] === old[0]) last.added = added;
  else history.push({ old, added, typing });
  return added[0];
}

function editable(line) {
  if (!line) throw new Error("Choose a sentence first.");
  if (line.kind === "transcribed") throw new Error("This sentence is from your own file, which is never changed. Edit it there.");
  return line;
}

export function undo() {
  if (!history.length) throw new Error("There is nothing to undo in this recording.");
  const { old, added } = history.pop();
  const now = transcript.lines.filter((line) => line.id && added.some((made) => covers(made, middle(line))));
  return apply(now, old, false)[0] ?? added[0];
}

export const rewrite = (line, fields, typing = false) => replace([editable(line)], [{ ...line, ...fields }], typing);

export function backToDraft(line) {
  if (editable(line).id) replace([line], []);
  return line;
}

// `edge` is "start" or "end". A neighbour gives way, unless it is from the user's own file.
export function moveEdge(line, edge, time) {
  const [sign, other] = edge === "end" ? [1, "start"] : [-1, "end"];
  const within = (low, high) => Math.min(Math.max(sign * time, low), high) * sign;
  const beyond = transcript.lines.filter((next) => next.kind !== "draft" && sign * (next[other] - editable(line)[edge]) > -0.002);
  const next = sign > 0 ? beyond[0] : beyond.at(-1);
  const limits = [sign > 0 ? transcript.seconds : 0, sign * editable(line)[other] + LONGEST];
  if (next) limits.push(next.id ? sign * next[edge] - SHORTEST : sign * next[other]);
  time = round(within(sign * line[other] + SHORTEST, Math.min(...limits)));
  const moved = { ...line, [edge]: time };
  if (!next?.id || sign * (time - next[other]) <= 0) return replace([line], [moved]);
  return replace([line, next], [moved, { ...next, [other]: time }]);
}

// The time of each gap between words: the draft's, or else in proportion to the letters.
export function gaps(line) {
  const words = tokens(line.text);
  if (words.length === line.words.length) return line.words.slice(1).map((word, i) => (line.words[i][2] + word[1]) / 2);
  const share = (count) => words.slice(0, count).join("").length / words.join("").length;
  return words.slice(1).map((_, i) => line.start + share(i + 1) * (line.end - line.start));
}

// The first part gets `count` words. Both are to be heard again before they count as right.
export function split(line, time, count) {
  if (!(time >= editable(line).start + SHORTEST && time <= line.end - SHORTEST)) {
    throw new Error("Put the cursor inside the sentence, where it should be split.");
  }
  const words = tokens(line.text);
  const part = (start, end, own) => {
    const heard = line.words.filter(([, from, to]) => covers({ start, end }, (from + to) / 2));
    return { ...line, start, end, text: own.join(" "), kind: "unfinished", words: heard };
  };
  time = round(time);
  return replace([line], [part(line.start, time, words.slice(0, count)), part(time, line.end, words.slice(count))]);
}

export function join(line) {
  const next = transcript.lines[transcript.lines.indexOf(editable(line)) + 1];
  if (!next) throw new Error("This is the last sentence.");
  if (editable(next).end - line.start > LONGEST) throw new Error(`A sentence lasts at most ${LONGEST} s.`);
  const kind = line.kind === next.kind ? line.kind : "unfinished";
  const text = `${line.text} ${next.text}`.trim();
  const end = Math.max(line.end, next.end);
  return replace([line, next], [{ ...line, end, text, kind, words: [...line.words, ...next.words] }]);
}

// An empty sentence in the free stretch that holds `time`, or else in the one after `line`.
export function insert(line, time) {
  const isFree = (at) => !transcript.lines.some((other) => covers(other, at));
  const at = time !== null && isFree(time) ? time : (line?.end ?? 0);
  const start = Math.max(at - NEW_SECONDS / 2, 0, ...transcript.lines.map((other) => other.end).filter((end) => end <= at));
  const next = transcript.lines.find((other) => other.start >= at);
  const end = Math.min(start + NEW_SECONDS, next?.start ?? transcript.seconds);
  if (!isFree(at) || end - start < SHORTEST) throw new Error("There is no room here. Put the cursor between two sentences.");
  return replace([], [{ start: round(start), end: round(end), text: "", kind: "unfinished", speaker: "", words: [] }]);
}
