description: >-
  A multilingual network adapted with no dev data, as `phoneport adapt` does it: phone error rate,
  and keyword search over its frame index.
needs: [targets]
extras: [neural]
type: object
additionalProperties: false
properties:
  minutes:
    description: Amounts of transcribed target speech; 0 searches with the network as it is.
    type: array
    minItems: 1
    uniqueItems: true
    items: {anyOf: [{const: 0}, {type: number, minimum: 0.01}, {const: all}]}
    default: [0, 1, 5, 20, all]
  model:
    description: The model to start from, if not the bundled one.
    type: string
    format: path
  encoder:
    description: A pretrained encoder to compare, by short name, Hugging Face id or absolute path.
    type: string
    minLength: 1
  encoder_minutes:
    description: Amounts of transcribed target speech for the pretrained encoder.
    type: array
    minItems: 1
    uniqueItems: true
    items: {anyOf: [{type: number, minimum: 0.01}, {const: all}]}
    default: [5]
  more_targets:
    description: Targets for the networks alone, beside the recipe's.
    type: array
    items: {type: string, format: corpus}
    uniqueItems: true
    default: []
