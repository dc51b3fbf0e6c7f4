// What to correct next.

import { clock, element, get, make } from "/common.js";
import { saved } from "/outbox.js";
import { middle } from "/transcript.js";

let loads = 0;

function item({ recording, line, new_voice: newVoice, new_words: newWords }, open) {
  const count = `${newWords.length} new word${newWords.length === 1 ? "" : "s"}`;
  const reasons = [newVoice && "new voice", newWords.length && count].filter(Boolean);
  const button = make(
    "button",
    { onclick: () => open(recording, middle(line)) },
    make("bdi", {}, line.text),
    make("span", { className: "detail" }, make("bdi", {}, recording), ` · ${[clock(line.start), ...reasons].join(" · ")}`),
  );
  return make("li", {}, button);
}

export async function showSuggestions(open) {
  const mine = ++loads;
  await saved();
  const found = await get("/api/suggestions");
  if (mine === loads) element("suggestions").replaceChildren(...found.map((one) => item(one, open)));
  return found;
}
