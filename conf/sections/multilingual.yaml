description: Köhler's Tables 2 and 3. Every source needs dev and test data too.
needs: [targets, sources]
type: object
additionalProperties: false
properties:
  minutes:
    description: The transcribed target speech for the dissimilarity, BOOT and MAP.
    anyOf: [{type: number, minimum: 0.01}, {const: all}]
    default: 5
  vocabulary:
    description: How many words the isolated-word task chooses among.
    type: integer
    minimum: 2
    default: 60
  splice:
    description: Frames on each side that go into the LDA.
    type: integer
    minimum: 0
    maximum: 15
    default: 4
  dimension:
    description: Dimensions that the LDA keeps.
    type: integer
    minimum: 1
    default: 40
