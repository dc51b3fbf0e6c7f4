// The list of a recording's sentences. Only rows that change are made again.

import { clock, element, make } from "/common.js";

const DOUBT_BELOW = 0.5;
const rows = new WeakMap();

export const isDoubtful = ([, , , confidence]) => confidence < DOUBT_BELOW;

// The text as nodes, with the words marked that the draft was unsure of and that still stand.
export function withDoubts({ text, words, kind }) {
  const unused = kind === "corrected" ? [] : [...words];
  return text.split(/(\s+)/).map((part) => {
    const at = unused.findIndex(([word]) => word === part);
    return at >= 0 && isDoubtful(unused.splice(at, 1)[0]) ? make("mark", { className: "doubt" }, part) : part;
  });
}

function rowOf(line, choose) {
  if (!rows.has(line)) {
    const text = line.text ? withDoubts(line) : [make("i", {}, line.kind === "corrected" ? "no speech" : "empty")];
    const row = make(
      "li",
      { className: "sentence", onclick: () => choose(line) },
      make("span", { className: "detail" }, clock(line.start)),
      make("span", { className: "text", dir: "auto" }, ...text),
      make("bdi", { className: "detail" }, line.speaker),
      make("span", { className: "kind" }, line.kind),
    );
    row.dataset.kind = line.kind;
    rows.set(line, row);
  }
  return rows.get(line);
}

export function showRows(lines, current, choose) {
  const [list, wanted] = [element("sentences"), new Set(lines.map((line) => rowOf(line, choose)))];
  for (const row of [...list.children]) if (!wanted.has(row)) row.remove();
  let next = list.firstElementChild;
  for (const row of wanted) {
    if (row === next) next = next.nextElementSibling;
    else list.insertBefore(row, next);
  }
  list.querySelector(".current")?.classList.remove("current");
  rows.get(current)?.classList.add("current");
}

// Only the list scrolls: in a low window, scrollIntoView would also push the editor out of sight.
export function reveal(line) {
  if (!rows.has(line)) return;
  const list = element("sentences");
  const [row, frame] = [rows.get(line), list].map((one) => one.getBoundingClientRect());
  if (row.top < frame.top || row.bottom > frame.bottom) list.scrollTop += row.top - frame.top - frame.height / 4;
}
