# The bundled network. Czech stays out, so that Czech figures are those of an unseen language.
description: Train the multilingual network from public and synthetic speech.
universal:
  teacher: whisper-base
  steps: 7500
  chunks: 48
  first_steps: 600
  languages:
    # An hour of one voice teaches as much as three. Lists of a few words are weighted down.
    english_l2: {corpus: english_l2}
    amharic: {corpus: amharic, minutes: 60}
    kinyarwanda: {corpus: kinyarwanda, minutes: 60}
    swahili: {corpus: swahili}
    pidgin: {corpus: pidgin, minutes: 45, weight: 0.7}
    pidgin2: {corpus: pidgin2, minutes: 45, weight: 0.7}
    arabic: {corpus: arabic, minutes: 60, weight: 0.7}
    mandarin: {corpus: mandarin, minutes: 75}
    mandarin2: {corpus: mandarin2, minutes: 25, weight: 0.5}
    cantonese: {corpus: cantonese, minutes: 40, weight: 0.7}
    en: {corpus: en}
    es: {corpus: es}
    fr: {corpus: fr}
    it: {corpus: it, respell: {ss: sː}}
    nl: {corpus: nl, aligner: network, respell: {ɵ: ʏ}}
    ru: {corpus: ru, respell: {y: ɨ, ɭ: ɫ, ɭʲ: lʲ, ɑ: a, ʌ: ɐ, ʑ: ʒ}}
    tuxpaint-be: {voice: be}
    tuxpaint-bg: {voice: bg}
    tuxpaint-ca: {voice: ca}
    tuxpaint-da: {voice: da, respell: {ε: ɛ, aa: aː, ɑɑ: ɑː, ɒɒ: ɒː}}
    tuxpaint-el: {voice: el}
    tuxpaint-es: {voice: es}
    tuxpaint-fr: {voice: fr}
    tuxpaint-ro: {voice: ro}
    tuxpaint-ru: {voice: ru, respell: {y: ɨ, ɭ: ɫ, ɭʲ: lʲ, ɑ: a, ʌ: ɐ, ʑ: ʒ}}
    synthetic-am: {voice: am, weight: 0.25, respell: {"k`": kʼ, "t`": tʼ, "tʃ`": tʃʼ}}
    synthetic-ar: {voice: ar, weight: 0.25}
    synthetic-de: {voice: de, weight: 0.25}
    synthetic-en-gb: {voice: en-gb, weight: 0.25}
    synthetic-eu: {voice: eu, weight: 0.25}
    synthetic-fi: {voice: fi, weight: 0.25, respell: {q: d}}
    synthetic-ga: {voice: ga, weight: 0.25, respell: {A: a}}
    synthetic-gu: {voice: gu, weight: 0.25}
    synthetic-hi: {voice: hi, weight: 0.25}
    synthetic-hr: {voice: hr, weight: 0.25}
    synthetic-hu: {voice: hu, weight: 0.25}
    synthetic-hy: {voice: hy, weight: 0.25}
    synthetic-id: {voice: id, weight: 0.25}
    synthetic-is: {voice: is, weight: 0.25}
    synthetic-ka: {voice: ka, weight: 0.25}
    synthetic-ko: {voice: ko, weight: 0.25, respell: {kh: kʰ, ph: pʰ, q: k}}
    synthetic-lv: {voice: lv, weight: 0.25}
    synthetic-ml: {voice: ml, weight: 0.25, respell: {ʲ: j}}
    synthetic-nb: {voice: nb, weight: 0.25}
    synthetic-pl: {voice: pl, weight: 0.25}
    synthetic-pt: {voice: pt, weight: 0.25}
    synthetic-sq: {voice: sq, weight: 0.25, respell: {ll: ɫ}}
    synthetic-sv: {voice: sv, weight: 0.25, respell: {sx: ɧ}}
    synthetic-tr: {voice: tr, weight: 0.25}
    synthetic-uk: {voice: uk, weight: 0.25}
