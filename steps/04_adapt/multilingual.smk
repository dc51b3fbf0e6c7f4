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
MULTILINGUAL = config["multilingual"]
SPACE_NAMES = {"lda": "the LDA", "deltas": "deltas"}
RANKED_SOURCES = {
    (target, space): [
        *((name, lda if space == "lda" else own) for name, *_, own, lda in POOLED_LANGUAGES[pool]),
        ("IPA pool", f"models_lda/{pool}/pooled" if space == "lda" else f"models/{pool}"),
    ]
    for target, pool in POOLS.items()
    for space in SPACE_NAMES
}
RANKING_SPLITS = [subset(MULTILINGUAL["minutes"]), "dev", "test"]
CURVE_SPLITS = [subset(minutes) for minutes in MULTILINGUAL["curve_minutes"]]
TARGET_OPTIONS = options({k: MULTILINGUAL[k] for k in ("vocabulary", "boot_iterations", "tasks")})
FINDINGS += expand("findings/multilingual.pooling.{pool}.json", pool=POOLED_LANGUAGES)
if CURVE_SPLITS:
    FINDINGS += expand("findings/multilingual.curves.{target}.json", target=POOLS)
FINDINGS += expand(
    "findings/multilingual.sources.{target}.{space}.json",
    target=POOLS,
    space=MULTILINGUAL["spaces"],
)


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


rule compare_amounts:
    input:
        source=lambda w: RANKED_SOURCES[w.target, MULTILINGUAL["spaces"][0]][-1][1],
        aligner="models/{target}",
        data=expand("features/{{target}}/{split}", split=CURVE_SPLITS),
        tests=expand("features/{{target}}/{split}", split=["dev", "test"]),
        lexicon="data/{target}/lexicon.json",
    output:
        directory("multilingual/curves/{target}"),
        "findings/multilingual.curves.{target}.json",
    log:
        "log/adapt/multilingual.curves.{target}.log",
    resources:
        mem_mb=1500,
    params:
        options=TARGET_OPTIONS,
        language=target_language(config),
    shell:
        step(
            "04_adapt/compare_amounts.py",
            "{params} --data {input.data} --aligner {input.aligner} {input.source} {input.tests}"
            " {input.lexicon} {output}",
        )


rule compare_sources:
    input:
        sources=lambda w: [model for _, model in RANKED_SOURCES[w.target, w.space]],
        aligner="models/{target}",
        data=expand("features/{{target}}/{split}", split=RANKING_SPLITS),
        lexicon="data/{target}/lexicon.json",
    output:
        directory("multilingual/sources/{target}.{space}"),
        "findings/multilingual.sources.{target}.{space}.json",
    log:
        "log/adapt/multilingual.sources.{target}.{space}.log",
    resources:
        mem_mb=1500,
    params:
        systems=lambda w: system_options(RANKED_SOURCES[w.target, w.space]),
        space=lambda w: options(space=SPACE_NAMES[w.space]),
        options=TARGET_OPTIONS,
        language=target_language(config),
    shell:
        step(
            "04_adapt/compare_sources.py",
            "{params} --aligner {input.aligner} {input.data} {input.lexicon} {output}",
        )
