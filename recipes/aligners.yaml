description: Model 3P beside our aligner, and the additions to Stahlberg et al. one by one
pronunciation:
  languages:
    English:
      text: web
      voice: en-us
      translations: [sparv]
      sizes: [1000]
      trial_size: 1000
      error_percents: [25]
      compare: [no_cache, no_monolingual, model3p]
      chains: 1
      converge: true
