description: Phone error rate of GMMs ported from the pooled sources, by method and amount of speech.
needs: [targets, sources]
type: object
additionalProperties: false
properties:
  minutes:
    description: Amounts of transcribed target speech.
    type: array
    minItems: 1
    uniqueItems: true
    items: {anyOf: [{type: number, minimum: 0.01}, {const: all}]}
    default: [1, 5, 20, all]
  methods:
    description: Names as for `phoneport adapt --method`.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [transfer, scratch, boot, boot_2, map, map_full]}
    default: [transfer, scratch, boot, map, map_full]
