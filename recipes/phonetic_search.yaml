description: keyword search through other languages' triphones, after Bar-Yosef's Figure 3
targets: [cs]
corpora:
  english: {of: english_l2, train_minutes: 60, dev_minutes: 1}
phonetic_search:
  recognisers: [english, ru]
  triphones: true
  minutes: 10
  mappings: [best_path, learnt]
  fusions: [reduced, reduced_unweighted, full_unweighted]
  scorings: [ratio, posterior, paper]
