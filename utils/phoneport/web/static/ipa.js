// Letters and IPA symbols that a keyboard lacks, put into the field that was last used.

import { element, make } from "/common.js";

const SYMBOLS = {
  Stops: "ʈ ɖ ɟ ɡ ɢ ʔ ɓ ɗ ʄ ɠ ʛ ʘ ǀ ǃ ǂ ǁ",
  Fricatives: "ɸ β θ ð ʃ ʒ ɕ ʑ ʂ ʐ ç ʝ ɣ χ ʁ ħ ʕ ɦ ɬ ɮ",
  Sonorants: "ɱ ɳ ɲ ŋ ɴ ʙ ʀ ɾ ɽ ɺ ʋ ɹ ɻ ɥ ɰ ʍ ɭ ʎ ʟ ɫ",
  Vowels: "ɪ ʏ ɨ ʉ ɯ ʊ ø ɘ ɵ ɤ ə ɛ œ ɜ ɞ ʌ ɔ æ ɐ ɶ ɑ ɒ",
  "Marks and tones":
    "ː ʰ ʷ ʲ ˠ ˤ ⁿ ʼ \u0303 \u0325 \u0330 \u0324 \u032a \u0329 \u0361 \u0301 \u0304 \u0300 \u030c \u0302 ˥ ˦ ˧ ˨ ˩",
};
let last = null;

function insert(symbol, isSound) {
  const field = last?.checkVisibility() ? last : element(element("correcting").hidden ? "keyword" : "text");
  if (field.readOnly) return;
  field.focus();
  if (isSound && field.id === "keyword" && !field.value) {
    field.value = "//";
    field.setSelectionRange(1, 1);
  }
  field.setRangeText(symbol, field.selectionStart, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input"));
}

function group(name, symbols, isSound) {
  const keys = symbols.map((symbol) =>
    make("button", { onclick: () => insert(symbol, isSound) }, /^\p{M}/u.test(symbol) ? `◌${symbol}` : symbol),
  );
  return [make("span", { className: "detail" }, name), make("div", {}, ...keys)];
}

export function offerLetters(letters) {
  const own = letters.length ? group("Your letters", letters, false) : [];
  const rest = Object.entries(SYMBOLS).flatMap(([name, symbols]) => group(name, symbols.split(" "), true));
  element("ipa").replaceChildren(...own, ...rest);
}

export function startIpa() {
  addEventListener("focusin", ({ target }) => target.matches("input[dir], textarea") && (last = target));
  element("show-ipa").onclick = () => {
    element("ipa").hidden = !element("ipa").hidden;
    element("show-ipa").setAttribute("aria-pressed", !element("ipa").hidden);
  };
}
