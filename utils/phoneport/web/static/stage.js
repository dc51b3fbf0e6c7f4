// The waveform and spectrogram of one sentence, with its edges, its words and a cursor.

import { element, make, request } from "/common.js";
import { isDoubtful } from "/rows.js";
import { Waveform, stop } from "/sound.js";

const [MARGIN_SECONDS, LONGEST_VIEW] = [1, 110];
const waveform = new Waveform(element("wave"));
const picture = element("spectrogram");
let [line, cursor, views] = [null, null, 0];

const percent = (time) => `${(100 * (time - waveform.start)) / (waveform.end - waveform.start)}%`;

function place(id, time) {
  element(id).hidden = time === null || time > waveform.end;
  if (time !== null) element(id).style.left = percent(time);
}

async function drawSpectrogram() {
  const [mine, { recording, start, end }] = [++views, waveform];
  const pen = picture.getContext("2d");
  pen.clearRect(0, 0, picture.width, picture.height);
  delete picture.dataset.loaded;
  const response = await request(`/api/spectrogram?${new URLSearchParams({ recording, start, end })}`);
  const shades = new Uint8Array(await response.arrayBuffer());
  if (mine !== views) return;
  const image = pen.createImageData(picture.width, picture.height);
  shades.forEach((shade, pixel) => (image.data[4 * pixel + 3] = shade));
  pen.putImageData(image, 0, 0);
  picture.dataset.loaded = "";
}

function drawWords() {
  const labels = line.words.map((word) => {
    const label = make("bdi", { className: isDoubtful(word) ? "doubt" : "" }, word[0]);
    label.style.left = percent(word[1]);
    label.style.width = percent(waveform.start + word[2] - word[1]);
    return label;
  });
  element("heard").replaceChildren(...labels);
}

// While one sentence is being changed (`same`), the view moves only if an edge would leave it.
export function showStage({ recording, seconds }, shown, same) {
  line = shown;
  if (!same) cursor = null;
  const start = Math.max(0, line.start - MARGIN_SECONDS);
  const end = Math.min(seconds, line.end + MARGIN_SECONDS, start + LONGEST_VIEW);
  const slack = 0.8 * MARGIN_SECONDS;
  const fits = same && waveform.start <= start + slack && waveform.end >= end - slack;
  if (!fits) waveform.place(recording, start, end);
  waveform.chosen = [line.start, line.end];
  waveform.draw();
  place("start-edge", line.start);
  place("end-edge", line.end);
  place("cursor", cursor);
  drawWords();
  return fits || Promise.all([waveform.load(), drawSpectrogram()]);
}

export const cursorTime = () => cursor;

export function moveCursor(time) {
  cursor = Math.min(Math.max(time, waveform.start), waveform.end);
  place("cursor", cursor);
}

export function play() {
  if (!line) return undefined;
  const end = Math.min(line.end, waveform.end);
  const from = cursor !== null && cursor < waveform.end - 0.05 ? cursor : line.start;
  const on = (id) => element(id).getAttribute("aria-pressed") === "true";
  return waveform.play(from, from < end - 0.05 ? end : waveform.end, { loop: on("loop"), rate: on("slow") ? 0.6 : 1 });
}

export const togglePlay = () => (waveform.sounding ? stop() : play());

export function toggle(id) {
  element(id).setAttribute("aria-pressed", element(id).getAttribute("aria-pressed") !== "true");
  return play();
}

export function startStage(moveEdge) {
  element("sound").onpointerdown = (event) => {
    const { target } = event;
    if (!line) return undefined;
    if (!target.dataset.edge) return moveCursor(waveform.timeAt(event)), play();
    target.setPointerCapture(event.pointerId);
    target.onpointermove = (moved) => {
      place(target.id, waveform.timeAt(moved));
      target.onpointerup = () => moveEdge(target.dataset.edge, waveform.timeAt(moved));
    };
    target.onlostpointercapture = () => {
      target.onpointermove = target.onpointerup = null;
      place(target.id, line[target.dataset.edge]);
    };
    return undefined;
  };
}
