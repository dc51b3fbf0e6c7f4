from phoneport.workflow.plans.rules import round_folders, training_inputs


wildcard_constraints:
    corpora=r"[\w+-]+",


if config["shards"] == 1:

    rule train_mono:
        input:
            lambda w: training_inputs(w.corpora),
        output:
            directory("models/{corpora}"),
        log:
            "log/train/{corpora}.log",
        # Most of a recipe waits for the pooled model.
        priority: 1
        threads: lambda w: 2 if "+" in w.corpora else 1
        resources:
            mem_mb=1500,
        params:
            step=step("03_train/train_mono.py", shared=True),
            options=options(config["training"]),
        shell:
            "{params.step} {params.options} {input} {output} &>{log}"

else:
    from phoneport.workflow.sharded_training import ROUNDS

    rule start_training:
        input:
            lambda w: training_inputs(w.corpora),
        output:
            directory("shards/train/{corpora}/start"),
        log:
            "log/train/{corpora}.start.log",
        resources:
            mem_mb=1500,
        params:
            step=step("03_train/train_sharded.py", shared=True),
            options=options(config["training"]),
        shell:
            "{params.step} {params.options} {input} {output} &>{log}"

    rule training_round:
        input:
            previous=lambda w: round_folders(config, w.corpora, int(w.round) - 1),
            languages=lambda w: training_inputs(w.corpora),
        output:
            directory("shards/train/{corpora}/{round}.{shard}"),
        log:
            "log/train/{corpora}.{round}.{shard}.log",
        wildcard_constraints:
            round=r"\d+",
        resources:
            mem_mb=1500,
        params:
            step=step("03_train/train_sharded.py", shared=True),
            options=lambda w: options(shard_option(config, w.shard)),
            previous=lambda _, input: [f"--previous {folder}" for folder in input.previous],
        shell:
            "{params.step} {params.options} {params.previous} {input.languages} {output} &>{log}"

    rule finish_training:
        input:
            lambda w: round_folders(config, w.corpora, ROUNDS),
        output:
            directory("models/{corpora}"),
        log:
            "log/train/{corpora}.log",
        params:
            step=step("03_train/train_sharded.py"),
            previous=lambda _, input: [f"--previous {folder}" for folder in input],
        shell:
            "{params.step} {params.previous} {output} &>{log}"
