FEATURE_FOLDERS = [directory(f"features/{{corpus}}/{split}") for split in SPLITS]

if config["shards"] == 1:

    rule features:
        input:
            expand("data/{{corpus}}/{split}", split=SPLITS),
        output:
            FEATURE_FOLDERS,
        log:
            "log/features/{corpus}.log",
        resources:
            mem_mb=1000,
        params:
            options=options(config["features"]),
        shell:
            step(
                "02_features/make_features.py",
                "{params} {input} features/{wildcards.corpus}",
                shared=True,
            )

else:

    rule features_shard:
        input:
            expand("data/{{corpus}}/{split}", split=SPLITS),
        output:
            directory("shards/features/{corpus}/{shard}"),
        log:
            "log/features/{corpus}.{shard}.log",
        resources:
            mem_mb=1000,
        params:
            options=lambda w: options(config["features"] | shard_option(config, w.shard)),
        shell:
            step("02_features/make_features.py", "{params} {input} {output}", shared=True)

    rule join_features:
        input:
            expand("shards/features/{{corpus}}/{shard}", shard=SHARDS),
        output:
            FEATURE_FOLDERS,
        log:
            "log/features/{corpus}.log",
        localrule: True
        shell:
            step("02_features/join_features.py", "{input} features/{wildcards.corpus}")
