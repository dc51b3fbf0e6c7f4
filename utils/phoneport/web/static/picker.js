// Choosing a stretch of a recording as the spoken example.

import { clock, element, get } from "/common.js";
import { Waveform } from "/sound.js";

const WINDOW_SECONDS = 12;
const [recording, position, from, to] = ["recording", "position", "from", "to"].map(element);
const waveform = new Waveform(element("overview"));

function choose(chosen) {
  waveform.chosen = chosen;
  [from.value, to.value] = chosen ? chosen.map((time) => time.toFixed(2)) : ["", ""];
  waveform.draw();
}

async function show(start) {
  const length = await get("/api/length", { recording: recording.value });
  position.max = Math.max(0, Math.ceil(length - WINDOW_SECONDS));
  position.value = start;
  start = Number(position.value);
  waveform.place(recording.value, start, Math.min(length, start + WINDOW_SECONDS));
  element("shown").value = `${clock(waveform.start)} to ${clock(waveform.end)}`;
  return waveform.load();
}

export function pick(hit) {
  recording.value = hit.recording;
  choose([hit.start, hit.end]);
  element("picker").open = true;
  return show(hit.start - WINDOW_SECONDS / 3);
}

export function startPicker(search) {
  element("picker").hidden = false;
  element("picker").querySelector("summary").onclick = () => waveform.recording ?? show(0);
  recording.onchange = () => (choose(null), show(0));
  position.onchange = () => show(position.value);
  from.onchange = to.onchange = () => {
    waveform.chosen = [from.valueAsNumber, to.valueAsNumber];
    const hidden = from.valueAsNumber < waveform.start || from.valueAsNumber > waveform.end;
    return hidden ? show(from.valueAsNumber - WINDOW_SECONDS / 3) : waveform.draw();
  };
  const { canvas } = waveform;
  const listen = () =>
    from.valueAsNumber < to.valueAsNumber ? waveform.play(+from.value, +to.value) : waveform.play();
  element("listen").onclick = listen;
  canvas.onpointerdown = (event) => {
    const anchor = waveform.timeAt(event);
    choose(null);
    canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (moved) => choose([anchor, waveform.timeAt(moved)].sort((a, b) => a - b));
    canvas.onpointerup = () => {
      canvas.onpointermove = canvas.onpointerup = null;
      if (to.valueAsNumber - from.valueAsNumber > 0.05) return listen();
      choose(null);
      return waveform.playFrom(event);
    };
  };
  element("example").onsubmit = (event) => {
    event.preventDefault();
    const example = { recording: recording.value, start: +from.value, end: +to.value };
    return search({ example, keyword: element("spelling").value });
  };
}
