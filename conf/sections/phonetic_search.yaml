description: Keyword search through source recognisers' lattices, with no target acoustic model.
needs: [targets]
type: object
additionalProperties: false
required: [recognisers]
properties:
  recognisers:
    description: >-
      A corpus (its monophones), `pool` (the pooled model of the sources), `sphinx`
      (PocketSphinx's English model) or `universal` (the bundled network).
      A target's own is left out.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string, format: corpus, also: [pool, sphinx, universal]}
  triphones:
    description: The corpora and the pool recognise with triphones instead of monophones.
    type: boolean
    default: false
  minutes:
    description: The transcribed target speech that mappings are learnt from.
    anyOf: [{type: number, minimum: 0.01}, {const: all}]
    default: 5
  mappings:
    description: The first is used throughout; the others are compared on the first fusion.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [linguistic, kl, learnt, learnt_from_kl, best_path, best_path_from_kl]}
    default: [learnt]
  fusions:
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [reduced, full, reduced_unweighted, full_unweighted]}
    default: [reduced]
  scorings:
    description: Each gets a table. `paper` and `posterior` take the best match; `ratio` sums all.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [ratio, paper, posterior]}
    default: [ratio]
