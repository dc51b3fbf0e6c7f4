# The public corpora. A part SCRIPT-VARIANT is written by `local/SCRIPT.py VARIANT OUT`; `voice` is
# the eSpeak NG voice that pronounces its words. A `training_speaker` is the only one in train, and is
# left out of dev and test.
cs: {name: Czech, voice: cs, parts: [fillets-cs]}
cs_unseen: {name: Czech in new voices, voice: cs, parts: [fillets-cs], training_speaker: cs_small}
en: {name: English, voice: en-us, parts: [asterisk-en]}
es: {name: Spanish, voice: es-419, parts: [asterisk-es]}
fr: {name: French, voice: fr-fr, parts: [asterisk-fr]}
it: {name: Italian, voice: it, parts: [asterisk-it]}
nl: {name: Dutch, voice: nl, parts: [fillets-nl]}
ru: {name: Russian, voice: ru, parts: [asterisk-ru, festvox-ru]}
