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
      English unless they are given here.
    type: object
    default: {}
    additionalProperties: {type: string, format: path}
