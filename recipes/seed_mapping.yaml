description: Dutch seed models for Czech, by knowledge and by the Earth Mover's Distance
targets: [cs]
sources: [nl]
seed_mapping:
  sparse_minutes: 20
  minutes: 20
  leave_one_speaker_out: false
