description: keyword search through other languages' triphones, after Bar-Yosef's Figure 3
targets: [kichwa]
# The African corpora have one voice each, so they are pooled.
sources: [amh, kin, pcm, swa]
corpora:
  english: {of: english_l2, train_minutes: 60, dev_minutes: 1}
  amh: {of: amharic, train_minutes: 20, dev_minutes: 1}
  kin: {of: kinyarwanda, train_minutes: 20, dev_minutes: 1}
  pcm: {of: pidgin, train_minutes: 20, dev_minutes: 1}
  swa: {of: swahili, train_minutes: 20, dev_minutes: 1}
phonetic_search:
  recognisers: [english, pool]
  triphones: true
  minutes: 20
  mappings: [best_path, learnt]
  fusions: [reduced, reduced_unweighted, full_unweighted]
  scorings: [ratio, posterior, paper]
