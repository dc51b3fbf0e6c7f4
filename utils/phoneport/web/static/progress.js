// What the server is working on, the problems with the files, and learning from corrections.

import { element, get, length, make, plural, request } from "/common.js";
import { saved } from "/outbox.js";

const [BUSY_MS, IDLE_MS] = [700, 2500];
const FEW_SENTENCES = 10;
let last = {};

function describeReport({ sentences, before, after }) {
  const change = (unit) => `${before[unit]}% before, ${after[unit]}% after`;
  return (
    `On ${plural(sentences, "corrected sentence")} held out of the learning: ` +
    `wrong letters ${change("characters")}; wrong words ${change("words")}.` +
    (sentences < FEW_SENTENCES ? " From so few, this is a rough guide." : "")
  );
}

function showStage({ busy, stage, step, done, total, error }) {
  const doing = `${stage}${step && total > 1 ? `: ${step.toLowerCase()} ${done} of ${total}` : "…"}`;
  element("stage").textContent = error ? `Stopped: ${error}` : busy ? doing : stage;
  element("stage").classList.toggle("error", Boolean(error));
  element("bar").hidden = !busy;
  if (total > 1) element("bar").value = done / total;
  else element("bar").removeAttribute("value");
}

function showLists({ problems, problem_count: count, messages }) {
  const items = problems.map(({ kind, file, detail }) => make("li", {}, make("bdi", {}, file), ` (${kind}): ${detail}`));
  if (count > problems.length) items.push(make("li", {}, `and ${count - problems.length} more`));
  element("problems").hidden = !count;
  element("problems").querySelector("summary").textContent = `${plural(count, "problem")} with the files`;
  element("problems").querySelector("ul").replaceChildren(...items);
  element("messages").replaceChildren(...messages.map((message) => make("li", {}, message)));
}

function show(status) {
  const changed = (name) => JSON.stringify(status[name]) !== JSON.stringify(last[name]);
  showStage(status);
  if (changed("problems") || changed("messages")) showLists(status);
  const { sentences, seconds } = status.corrected;
  element("learn").disabled = status.busy || !sentences;
  element("corrected").textContent = `${plural(sentences, "sentence")} corrected, ${length(seconds)}`;
  element("report").textContent = status.report ? describeReport(status.report) : "";
  for (const name of ["drafts", "corrections"]) {
    if (changed(name)) dispatchEvent(new CustomEvent(name, { detail: status[name] }));
  }
  last = status;
}

async function poll() {
  await get("/api/status").then(show, (error) => showStage({ error: error.message }));
  setTimeout(poll, last.busy ? BUSY_MS : IDLE_MS);
}

export function watchProgress(about) {
  element("progress").hidden = false;
  element("work").textContent = about.work;
  element("learn").onclick = async () => {
    await saved();
    await request("/api/learn", {});
    show(await get("/api/status"));
  };
  poll();
}
