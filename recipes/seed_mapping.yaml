description: English seed models, by knowledge and by the Earth Mover's Distance, tested on new speakers
targets: [arabic_words]
sources: [english]
corpora:
  arabic_words: {of: arabic, test_speakers: 8, train_minutes: 50, dev_minutes: 4, test_minutes: 15}
  english: {of: english_l2, train_minutes: 60, dev_minutes: 1}
seed_mapping:
  sparse_minutes: 5
  minutes: 10
  distances: [plain, matched]
