description: From recordings, through the recogniser, to a dictionary whose entries have times.
needs: [targets]
extras: [neural]
type: object
additionalProperties: false
properties:
  minutes:
    description: Amounts of transcribed speech to adapt on; 0 uses the model as it is.
    type: array
    minItems: 1
    uniqueItems: true
    items: {anyOf: [{const: 0}, {type: number, minimum: 0.01}, {const: all}]}
    default: [0, 5]
  model:
    description: The model to start from, if not the bundled one.
    type: string
    format: path
  translations:
    description: >-
      For each target, a file of `utterance text` lines. The targets cs and nl have the game's
      English, and kichwa has its Spanish, unless they are given here.
    type: object
    default: {}
    additionalProperties: {type: string, format: path}
  score_on:
    description: The lines whose boundaries are scored. The lines of all splits are segmented.
    enum: [dev, test]
    default: test
  compare:
    description: Further rows. The one `unguided` has neither pauses nor examples.
    type: array
    uniqueItems: true
    items: {enum: [unguided, no_cache, no_monolingual, model3p]}
    default: []
  seed: {type: integer, minimum: 0}
  chains: {type: integer, minimum: 1, maximum: 100}
  sweeps: {type: integer, minimum: 3, maximum: 1000}
  word_ratio: {type: number, minimum: 0.1, maximum: 10}
  converge: {type: boolean}
  aligner: {enum: [phoneport, model3p]}
  cache: {type: boolean}
