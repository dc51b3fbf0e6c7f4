description: Train a multilingual network, as the bundled one is. The result is models/universal/final.
extras: [neural]
type: object
additionalProperties: false
required: [languages]
properties:
  languages:
    description: The speech to train on, by name.
    type: object
    minProperties: 1
    propertyNames: {pattern: '^[A-Za-z0-9_][A-Za-z0-9_-]*$'}
    additionalProperties:
      type: object
      additionalProperties: false
      oneOf: [{required: [corpus]}, {required: [voice]}]
      properties:
        corpus:
          description: A public corpus or one under `corpora:`; its training split is used.
          type: string
          format: corpus
        voice:
          description: The name is then a part SCRIPT-VARIANT from local/, pronounced by this voice.
          type: string
        minutes:
          description: Only so much of the corpus is used.
          type: number
          exclusiveMinimum: 0
        weight:
          description: Scales how often it is drawn, which is otherwise by the root of its length.
          type: number
          exclusiveMinimum: 0
          default: 1
        respell:
          description: Corrections to the lexicon's IPA.
          type: object
          additionalProperties: {type: string}
          default: {}
        aligner:
          description: >-
            `network` aligns with a first network, trained on the languages that `gmm` aligns.
            Reverberant speech needs it.
          enum: [gmm, network]
          default: gmm
  teacher:
    description: >-
      A Whisper encoder with 80 bands, named as for `adapt --encoder`. The network also learns to
      predict what it hears.
    type: string
  steps:
    description: Training steps.
    type: integer
    minimum: 1
    default: 16000
  chunks:
    description: The number of two-second chunks in a step.
    type: integer
    minimum: 1
    default: 32
  first_steps:
    description: The same for the first network, with 16 chunks.
    type: integer
    minimum: 1
    default: 1400
  seed: {type: integer, minimum: 0, default: 0}
