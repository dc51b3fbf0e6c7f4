description: keyword search through other languages' recognisers, after Bar-Yosef's Figures 3 and 4
targets: [cs, es]
sources: [en, es, fr, it, nl, ru]
phonetic_search:
  recognisers: [sphinx, ru, en]
  minutes: 5
  mappings: [learnt, linguistic, kl, learnt_from_kl]
  fusions: [reduced, full]
  scorings: [ratio, paper]
