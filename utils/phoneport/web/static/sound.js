// Drawing waveforms and playing stretches of a recording.

import { request } from "/common.js";

const player = document.getElementById("player");
const decoder = new OfflineAudioContext(1, 1, 16000);
let playing = null;

function fetchAudio(recording, start, end) {
  return request(`/api/audio?${new URLSearchParams({ recording, start, end })}`);
}

// A canvas that shows `start` to `end` seconds of a recording, with the stretch `chosen` coloured.
export class Waveform {
  constructor(canvas) {
    this.canvas = canvas;
    this.chosen = null;
    this.samples = new Float32Array();
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  place(recording, start, end) {
    Object.assign(this, { recording, start, end, samples: new Float32Array() });
  }

  async load() {
    const { recording, start, end } = this;
    const response = await fetchAudio(recording, start, end);
    const buffer = await decoder.decodeAudioData(await response.arrayBuffer());
    if (recording !== this.recording || start !== this.start) return;
    this.samples = buffer.getChannelData(0);
    this.end = start + buffer.duration; // less than was asked for, at the end of a recording
    this.peak = this.samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0.01);
    this.draw();
    this.canvas.dataset.loaded = "";
  }

  timeAt(event) {
    const box = this.canvas.getBoundingClientRect();
    const share = Math.min(1, Math.max(0, (event.clientX - box.left) / box.width));
    return this.start + share * (this.end - this.start);
  }

  // The largest sample of each column, kept because playing draws every frame.
  measure(width) {
    const { samples } = this;
    if (this.measured === samples && this.levels.length === width) return;
    [this.measured, this.levels] = [samples, new Float32Array(width)];
    samples.forEach((sample, at) => {
      const column = Math.floor((at * width) / samples.length);
      this.levels[column] = Math.max(this.levels[column], Math.abs(sample));
    });
  }

  draw(playhead = null) {
    const { canvas } = this;
    const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
    const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
    this.measure(width);
    const pen = canvas.getContext("2d");
    const { color, caretColor: accent } = getComputedStyle(canvas);
    const x = (time) => ((time - this.start) / (this.end - this.start)) * width;
    const [left, right] = this.chosen ? this.chosen.map(x) : [0, 0];
    Object.assign(pen, { fillStyle: accent, globalAlpha: 0.14 });
    pen.fillRect(left, 0, right - left, height);
    pen.globalAlpha = 1;
    for (let column = 0; column < width; column++) {
      const size = Math.max(1, (this.levels[column] / this.peak || 0) * height);
      pen.fillStyle = column >= left && column < right ? accent : color;
      pen.fillRect(column, (height - size) / 2, 1, size);
    }
    if (playhead !== null) pen.fillRect(x(playhead), 0, 2, height);
  }

  async play(start = this.start, end = this.end, { loop = false, rate = 1 } = {}) {
    stop();
    const mine = (playing = this.turn = Symbol());
    const sound = await (await fetchAudio(this.recording, start, end)).blob();
    if (playing !== mine) return;
    URL.revokeObjectURL(player.src);
    player.src = URL.createObjectURL(sound);
    Object.assign(player, { loop, playbackRate: rate });
    const follow = () => {
      const on = playing === mine && !player.ended;
      this.draw(on ? start + player.currentTime : null);
      if (on) requestAnimationFrame(follow);
    };
    // Moving on to the next hit interrupts this one, which is no error.
    await player.play().then(follow, (error) => {
      if (error.name !== "AbortError") throw error;
    });
  }

  playFrom(event) {
    return this.play(Math.max(this.start, Math.min(this.timeAt(event), this.end - 0.1)));
  }

  get sounding() {
    return playing === this.turn && !player.paused;
  }
}

export function stop() {
  playing = null;
  player.pause();
}
