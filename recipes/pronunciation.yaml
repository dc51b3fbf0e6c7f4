description: a pronunciation dictionary from translations, after Stahlberg et al.
pronunciation:
  # Further verse files go here, as `name: path`, and their names under `translations`.
  texts: {}
  languages:
    English:
      text: web
      voice: en-us
      translations: [sparv]
      sizes: [300, 1000, 5000, all]
      trial_size: 1000
      error_percents: [10, 25, 45]
    Czech:
      text: fillets-cs
      voice: cs
      translations: [fillets-cs-en]
      sizes: [300, 1000, all]
