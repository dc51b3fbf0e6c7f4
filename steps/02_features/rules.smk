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
            step=step("02_features/make_features.py", shared=True),
            options=options(config["features"]),
        shell:
            "{params.step} {params.options} {input} features/{wildcards.corpus} &>{log}"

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
            step=step("02_features/make_features.py", shared=True),
            options=lambda w: options(config["features"] | shard_option(config, w.shard)),
        shell:
            "{params.step} {params.options} {input} {output} &>{log}"

    rule join_features:
        input:
            expand("shards/features/{{corpus}}/{shard}", shard=SHARDS),
        output:
            FEATURE_FOLDERS,
        log:
            "log/features/{corpus}.log",
        localrule: True
        params:
            step=step("02_features/join_features.py"),
        shell:
            "{params.step} {input} features/{wildcards.corpus} &>{log}"
