description: ML and ML-MMI transfer learning for Czech, after Das
targets: [cs]
sources: [en, es, fr, it, nl, ru]
transfer:
  minutes: [1]
  alphas: [0.03, 0.3]
  variants:
    - {gaussians: 2, centred: false}  # as published
    - {gaussians: target}
    - {gaussians: pooled}
