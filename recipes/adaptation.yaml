description: learning curves for Czech, after Köhler's Figure 1
targets: [cs]
sources: [en, es, fr, it, nl, ru]
adaptation:
  minutes: [1, 5, 20, all]
  methods: [transfer, scratch, boot, map, map_full]
network:
  minutes: [0, 1, 5, 20, all]
  encoder: whisper-base
  encoder_minutes: [5]
  more_targets: [cs_unseen]
