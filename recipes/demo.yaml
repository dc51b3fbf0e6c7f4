description: a first comparison on Czech, which no source model has heard
targets: [cs]
sources: [en, es, fr, it, nl, ru]
adaptation:
  minutes: [1, 5]
  methods: [transfer, scratch, boot, map, map_full]
phonetic_search:
  recognisers: [sphinx, pool]
  minutes: 5
network:
  minutes: [0, 5]
