description: Four seed models from the pooled sources, each re-trained and adapted by MLLR.
needs: [targets, sources]
type: object
additionalProperties: false
properties:
  sparse_minutes:
    description: The target speech behind the sparse seed and the two EMD mappings.
    type: number
    minimum: 0.01
    default: 20
  minutes:
    description: Further target speech, for re-training and MLLR.
    anyOf: [{type: number, minimum: 0.01}, {const: all}]
    default: 20
  distances:
    description: >-
      Each gives two EMD seeds. `plain` is the paper's; `matched` first gives the target's model
      the source's mean and spread.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [plain, matched]}
    default: [matched]
  leave_one_speaker_out:
    description: Test each speaker with models that never heard them.
    type: boolean
    default: false
