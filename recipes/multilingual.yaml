description: isolated Arabic words from new speakers, after Köhler's Figure 1 and Tables 2 and 3
targets: [arabic_words]
sources: [learners, es, fr, it, dutch, russian]
corpora:
  arabic_words: {of: arabic, test_speakers: 8, train_minutes: 50, dev_minutes: 4, test_minutes: 15}
  # Cut to about the size of the other sources, so that no language fills the pool.
  learners: {of: english_l2, test_speakers: 20, train_minutes: 15, dev_minutes: 2, test_minutes: 3}
  dutch: {of: nl, train_minutes: 15, dev_minutes: 2, test_minutes: 3}
  russian: {of: ru, train_minutes: 15, dev_minutes: 2, test_minutes: 3}
multilingual:
  minutes: 5
  curve_minutes: [1, 5, 20, all]
  boot_iterations: [2, 15]
  spaces: [lda, deltas]
  tasks: [words]
  vocabulary: 60
