description: A pretrained encoder beside the bundled network, on the splits of `field`.
targets: [cs, cs_unseen, kichwa, yoruba, tusom]
network:
  minutes: [5]
  encoder: whisper-base
