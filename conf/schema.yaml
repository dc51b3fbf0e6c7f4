# The keys that all recipes share, with their defaults. Each file in sections/ adds an experiment.
type: object
additionalProperties: false
properties:
  name:
    description: The run's folder under exp/; the recipe's file name unless given.
    type: string
  description:
    description: One line for the top of the report.
    type: string
  targets:
    description: The languages to port to.
    type: array
    items: {type: string, format: corpus}
    uniqueItems: true
    default: []
  sources:
    description: The languages to borrow from. A target is never its own source.
    type: array
    items: {type: string, format: corpus}
    uniqueItems: true
    default: []
  corpora:
    description: Your own corpora, and portions `of` others, by name.
    type: object
    default: {}
    propertyNames: {pattern: '^[A-Za-z0-9_][A-Za-z0-9_-]*$'}
    additionalProperties:
      type: object
      additionalProperties: false
      dependentRequired:
        dev: [train]
        test: [train]
        train_minutes: [of]
        dev_minutes: [of]
        test_minutes: [of]
        test_speakers: [of]
      properties:
        of: {type: string, format: corpus}
        train_minutes: {type: number, minimum: 0.01}
        dev_minutes: {type: number, minimum: 0.01}
        test_minutes: {type: number, minimum: 0.01}
        test_speakers: {type: integer, minimum: 1}
        all: {type: string, format: path}
        train: {type: string, format: path}
        dev: {type: string, format: path}
        test: {type: string, format: path}
        lexicon: {type: string, format: path}
        alphabet: {enum: [ipa, arpabet, xsampa]}
        spelling: {type: string, format: path}
        voice: {type: string}
        tiers: {type: array, items: {type: string}}
        speakers: {type: array, items: {type: string}}
        encoding: {type: string}
        channel: {type: [integer, string]}
        allow_pipes: {type: boolean}
        keywords: {type: string, format: path}
        rttm: {type: string, format: path}
  folders:
    description: Unpacked copies or git clones of public corpora, to use instead of downloads, by part.
    type: object
    default: {}
    additionalProperties: {type: string, format: path}
  features:
    description: The GMMs' front end. Keys left out are as in acoustic.features.FrontEnd.
    type: object
    additionalProperties: false
    default: {}
    properties:
      rate: {type: integer, minimum: 4000, maximum: 48000}
      bands: {type: integer, minimum: 13, maximum: 80}
      cepstra: {type: integer, minimum: 0, maximum: 80}
      deltas: {type: integer, minimum: 0, maximum: 3}
      normalise: {enum: [none, mean, variance]}
  training:
    description: The source languages' monophone models.
    type: object
    additionalProperties: false
    default: {}
    properties:
      gaussians: {type: integer, minimum: 1}
  shards:
    description: Into how many jobs each heavy stage is split.
    type: integer
    minimum: 1
    maximum: 1000
    default: 1
