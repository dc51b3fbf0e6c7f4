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
