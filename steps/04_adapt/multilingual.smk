POOLS = {target: "+".join(sources_for(config, target)) for target in config["targets"]}
POOLED_LANGUAGES = {
    pool: [
        (
            language_name(config, source),
            f"features/{source}",
            f"data/{source}/lexicon.json",
            f"models/{source}",
            f"models_lda/{pool}/own/{source}",
        )
        for source in pool.split("+")
    ]
    for pool in POOLS.values()
}
RANKED_SOURCES = {
    target: [(name, model) for name, *_, model in POOLED_LANGUAGES[pool]]
    + [("IPA pool", f"models_lda/{pool}/pooled")]
    for target, pool in POOLS.items()
}
RANKING_SPLITS = [subset(config["multilingual"]["minutes"]), "dev", "test"]
FINDINGS += expand("findings/multilingual.pooling.{pool}.json", pool=POOLED_LANGUAGES)
FINDINGS += expand("findings/multilingual.sources.{target}.json", target=POOLS)


rule compare_pooling:
    input:
        pooled=["models/{corpora}", "models_lda/{corpora}/pooled"],
        own=lambda w: [path for _, _, *paths in POOLED_LANGUAGES[w.corpora] for path in paths],
        features=lambda w: expand("features/{c}/{split}", c=w.corpora.split("+"), split=SPLITS),
    output:
        directory("multilingual/pooling/{corpora}"),
        "findings/multilingual.pooling.{corpora}.json",
    log:
        "log/adapt/multilingual.pooling.{corpora}.log",
    resources:
        mem_mb=1500,
    params:
        systems=lambda w: system_options(POOLED_LANGUAGES[w.corpora]),
        vocabulary=options(vocabulary=config["multilingual"]["vocabulary"]),
        language=lambda w: options(language=w.corpora if len(POOLED_LANGUAGES) > 1 else None),
    shell:
        step("04_adapt/compare_pooling.py", "{params} --pooled {input.pooled} {output}")


rule compare_sources:
    input:
        sources=lambda w: [model for _, model in RANKED_SOURCES[w.target]],
        aligner="models/{target}",
        data=expand("features/{{target}}/{split}", split=RANKING_SPLITS),
        lexicon="data/{target}/lexicon.json",
    output:
        directory("multilingual/sources/{target}"),
        "findings/multilingual.sources.{target}.json",
    log:
        "log/adapt/multilingual.sources.{target}.log",
    resources:
        mem_mb=1500,
    params:
        systems=lambda w: system_options(RANKED_SOURCES[w.target]),
        vocabulary=options(vocabulary=config["multilingual"]["vocabulary"]),
        language=target_language(config),
    shell:
        step(
            "04_adapt/compare_sources.py",
            "{params} --aligner {input.aligner} {input.data} {input.lexicon} {output}",
        )
