description: >-
  Word segmentation and pronunciation extraction, with a written language standing in for an
  unwritten one.
type: object
additionalProperties: false
required: [languages]
properties:
  texts:
    description: >-
      Your own files of `id text` lines, by name; they may be xz-compressed. The Bibles web, kjv and
      sparv, and the game scripts fillets-cs, fillets-cs-en, fillets-nl and fillets-nl-en, need none.
    type: object
    default: {}
    propertyNames: {pattern: '^[A-Za-z0-9_][A-Za-z0-9_-]*$'}
    additionalProperties: {type: string, format: path}
  languages:
    description: The languages to segment, by their names in the report.
    type: object
    minProperties: 1
    propertyNames: {pattern: '^\w[\w-]*$'}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [text, translations]
      properties:
        text:
          description: The text that is turned into phones.
          type: string
        lexicon:
          description: Its words' pronunciations.
          type: string
          format: path
        voice:
          description: An eSpeak NG voice for all other words. With neither, letters are phones.
          type: string
        translations:
          description: The first is used throughout; all are compared and combined at the largest size.
          type: array
          minItems: 1
          uniqueItems: true
          items: {type: string}
        sizes:
          description: Numbers of lines, taken from the start of those that every translation has.
          type: array
          minItems: 1
          uniqueItems: true
          items: {anyOf: [{type: integer, minimum: 1}, {const: all}]}
          default: [all]
        trial_size:
          description: The size at which errors are simulated and aligners are compared.
          anyOf: [{type: integer, minimum: 1}, {const: all}]
        error_percents:
          type: array
          uniqueItems: true
          items: {type: integer, minimum: 1, maximum: 90}
          default: [10, 25, 45]
        seed: {type: integer, minimum: 0}
        chains: {type: integer, minimum: 1, maximum: 100}
        sweeps: {type: integer, minimum: 3, maximum: 1000}
        word_ratio: {type: number, minimum: 0.1, maximum: 10}
        converge: {type: boolean}
        aligner: {enum: [phoneport, model3p]}
        cache: {type: boolean}
        compare:
          description: Other aligners, as further rows at the trial size.
          type: array
          uniqueItems: true
          items: {enum: [no_cache, no_monolingual, model3p]}
          default: [no_monolingual]
