description: ML and ML-MMI transfer learning for Czech, after Das
targets: [cs]
sources: [en, es, fr, it, nl, ru]
transfer:
  minutes: [1, 5]
  alphas: [0.03, 0.1, 0.3, 1]
