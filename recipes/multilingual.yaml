description: own and pooled phone models, and the choice of a source, after Köhler's Tables 2 and 3
targets: [cs]
sources: [en, es, fr, it, nl, ru]
multilingual:
  minutes: 5
  vocabulary: 60
