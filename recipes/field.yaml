# None of these languages is in the bundled network's training data.
description: The bundled network on new languages and voices, with no transcripts and with five minutes.
targets: [cs, cs_unseen, kichwa, yoruba, tusom]
network:
  minutes: [0, 5]
