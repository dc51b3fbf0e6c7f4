description: from Kichwa speech and its Spanish translations to a dictionary
targets: [kichwa]
pronunciation_from_speech:
  minutes: [0, 5]
  compare: [unguided]
