# The public corpora. A part SCRIPT-VARIANT is written by `local/SCRIPT.py VARIANT OUT`; `voice` is
# the eSpeak NG voice that pronounces its words. A `training_speaker` is the only one in train, and is
# left out of dev and test. With no `voice`, the one part brings its own lexicon and splits. The
# `universal` experiment refuses a `benchmark`; a corpus that is `training_only` has no test set.
cs: {name: Czech, voice: cs, parts: [fillets-cs], benchmark: true}
cs_unseen: {name: Czech in new voices, voice: cs, parts: [fillets-cs], training_speaker: cs_small, benchmark: true}
en: {name: English, voice: en-us, parts: [asterisk-en]}
es: {name: Spanish, voice: es-419, parts: [asterisk-es]}
fr: {name: French, voice: fr-fr, parts: [asterisk-fr]}
it: {name: Italian, voice: it, parts: [asterisk-it]}
nl: {name: Dutch, voice: nl, parts: [fillets-nl]}
ru: {name: Russian, voice: ru, parts: [asterisk-ru, festvox-ru]}
kichwa: {name: Kichwa, parts: [killkan-kichwa], benchmark: true}
tusom: {name: East Tusom, parts: [tusom2021-tusom], benchmark: true}
yoruba: {name: Yoruba, parts: [ogun-yoruba], benchmark: true}
amharic: {name: Amharic, parts: [abebe-amharic], training_only: true}
arabic: {name: Arabic, parts: [speech_commands-arabic], training_only: true}
cantonese: {name: Cantonese, parts: [jyutnet-cantonese], training_only: true}
english_l2: {name: Learners' English, parts: [speechocean-english], training_only: true}
kinyarwanda: {name: Kinyarwanda, parts: [ishimwe-kinyarwanda], training_only: true}
mandarin: {name: Mandarin, parts: [audio_cmn-mandarin], training_only: true}
mandarin2: {name: Mandarin, parts: [dspspeech-mandarin], training_only: true}
pidgin: {name: Nigerian Pidgin, parts: [naija-bassey], training_only: true}
pidgin2: {name: Nigerian Pidgin, parts: [naija-kanubala], training_only: true}
swahili: {name: Swahili, parts: [gitau-swahili], training_only: true}
