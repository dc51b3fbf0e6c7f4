from phoneport.workflow.plans.rules import repeated, round_folders, training_inputs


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
            options=options(config["training"]),
        shell:
            step("03_train/train_mono.py", "{params} {input} {output}", shared=True)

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
            options=options(config["training"]),
        shell:
            step("03_train/train_sharded.py", "{params} {input} {output}", shared=True)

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
            options=lambda w: options(shard_option(config, w.shard)),
            previous=lambda _, input: repeated("--previous", zip(input.previous)),
        shell:
            step("03_train/train_sharded.py", "{params} {input.languages} {output}", shared=True)

    rule finish_training:
        input:
            lambda w: round_folders(config, w.corpora, ROUNDS),
        output:
            directory("models/{corpora}"),
        log:
            "log/train/{corpora}.log",
        params:
            previous=lambda _, input: repeated("--previous", zip(input)),
        shell:
            step("03_train/train_sharded.py", "{params} {output}")
