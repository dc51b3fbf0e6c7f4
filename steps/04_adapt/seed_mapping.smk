SEED_MAPPING = config["seed_mapping"]
SEED_SPLITS = [
    subset(SEED_MAPPING["sparse_minutes"]),
    subset(
        "all"
        if SEED_MAPPING["minutes"] == "all"
        else SEED_MAPPING["sparse_minutes"] + SEED_MAPPING["minutes"]
    ),
    "dev",
    "test",
]
FINDINGS += expand("findings/seed_mapping.{target}.json", target=config["targets"])


rule compare_seeds:
    input:
        source=lambda w: pooled_model(config, w.target),
        data=expand("features/{{target}}/{split}", split=SEED_SPLITS),
        lexicon="data/{target}/lexicon.json",
    output:
        directory("seed_mapping/{target}"),
        "findings/seed_mapping.{target}.json",
    log:
        "log/adapt/seed_mapping.{target}.log",
    threads: 2
    resources:
        mem_mb=1500,
    params:
        options=options({key: SEED_MAPPING[key] for key in ("leave_one_speaker_out", "distances")}),
        language=target_language(config),
    shell:
        step("04_adapt/compare_seeds.py", "{params} {input} {output}")
