description: Das's ML and ML-MMI transfer, which pool the sources' frames with the target's.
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
    default: [1, 5]
  alphas:
    description: Weights of the source speech to try on dev data, beside 0.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, exclusiveMinimum: 0, maximum: 100}
    default: [0.03, 0.1, 0.3, 1]
  clusters:
    description: Into how many groups all phones are clustered; by default, one per target phone.
    type: integer
    minimum: 1
  variants:
    description: Each gets its own rows. The paper's has a number of Gaussians, and is not centred.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: object
      additionalProperties: false
      properties:
        gaussians:
          description: So many in each state, or by the target's frames, or by the borrowed ones too.
          anyOf: [{type: integer, minimum: 1, maximum: 64}, {enum: [target, pooled]}]
          default: target
        centred:
          description: Distances between the languages are less their dissimilarity.
          type: boolean
          default: true
    default: [{}]
