// Starts the parts of the page, and switches between its two views.

import { element, get, length, offer, plural, say } from "/common.js";
import { openSentence, resume, startEditor } from "/editor.js";
import { search, startHits } from "/hits.js";
import { offerLetters, startIpa } from "/ipa.js";
import { startPicker } from "/picker.js";
import { watchProgress } from "/progress.js";
import { stop } from "/sound.js";
import { startWords } from "/words.js";

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  say(event.reason.message, true);
});

const about = {};

async function describe() {
  Object.assign(about, await get("/api/index"));
  const { name, recordings, seconds, speakers } = about;
  element("about").textContent = `${name} · ${plural(recordings.length, "recording")} · ${length(seconds)}`;
  document.title = `${name} · phoneport`;
  offer(element("recording"), recordings);
  offer(element("edited"), recordings);
  offer(element("only-recording"), recordings, 1);
  offer(element("only-speaker"), speakers, 1);
  element("only-speaker").hidden = !speakers.length;
  element("speakers").replaceChildren(...speakers.map((speaker) => new Option(speaker)));
  offerLetters(about.letters);
}

function show(view) {
  stop();
  for (const name of ["searching", "correcting"]) {
    element(name).hidden = element(`${name}-keys`).hidden = name !== view;
    element(`to-${name}`).setAttribute("aria-pressed", name === view);
  }
  sessionStorage.view = view;
}

function correct(hit) {
  show("correcting");
  return openSentence(hit.recording, (hit.start + hit.end) / 2).then(() => resume());
}

await describe();
startIpa();
startWords((keyword) => search({ keyword }));
if (about.examples) startPicker(search);
startHits(about, about.work ? correct : null);
if (about.work) {
  element("views").hidden = false;
  element("to-searching").onclick = () => (show("searching"), element("keyword").focus(), describe());
  element("to-correcting").onclick = () => (show("correcting"), resume());
  startEditor(about);
  addEventListener("drafts", () => describe().then(() => element("correcting").hidden || resume(false)));
  if (sessionStorage.view === "correcting") element("to-correcting").click();
  watchProgress(about);
}
