description: Köhler's Figure 1 and Tables 2 and 3. Every source needs dev and test data too.
needs: [targets, sources]
type: object
additionalProperties: false
properties:
  minutes:
    description: The transcribed target speech for the dissimilarity, BOOT and MAP.
    anyOf: [{type: number, minimum: 0.01}, {const: all}]
    default: 5
  curve_minutes:
    description: The amounts of target speech in Figure 1. With none, it is left out.
    type: array
    uniqueItems: true
    items: {anyOf: [{type: number, minimum: 0.01}, {const: all}]}
    default: []
  boot_iterations:
    description: BOOT is run once for each. The paper has 2.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 1, maximum: 100}
    default: [15]
  spaces:
    description: The features of Table 3, a table for each. Figure 1 takes the first.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [lda, deltas]}
    default: [lda]
  tasks:
    description: What the target is tested on.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [phones, words]}
    default: [phones, words]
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
