description: from Czech speech and its English translations to a dictionary
targets: [cs]
pronunciation_from_speech:
  minutes: [0, 5]
