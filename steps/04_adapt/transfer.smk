FINDINGS += expand("findings/transfer.{target}.json", target=config["targets"])


rule sweep_alpha:
    input:
        source=lambda w: pooled_model(config, w.target),
        source_data=lambda w: training_inputs("+".join(sources_for(config, w.target))),
        aligner="models/{target}",
        data=expand("features/{{target}}/{split}", split=map(subset, config["transfer"]["minutes"])),
        dev="features/{target}/dev",
        test="features/{target}/test",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("transfer/{target}"),
        "findings/transfer.{target}.json",
    log:
        "log/adapt/transfer.{target}.log",
    threads: 2
    resources:
        mem_mb=1500,
    params:
        options=options(
            {key: config["transfer"].get(key) for key in ("alphas", "clusters", "variants")}
        ),
        language=target_language(config),
    shell:
        step(
            "04_adapt/sweep_alpha.py",
            "{params} --source-data {input.source_data} --data {input.data} --aligner {input.aligner}"
            " --source {input.source} {input.dev} {input.test} {input.lexicon} {output}",
        )
