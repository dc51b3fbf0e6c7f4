from phoneport.workflow.rules import training_inputs


wildcard_constraints:
    corpora=r"[\w+-]+",


rule train_mono:
    input:
        lambda w: training_inputs(w.corpora),
    output:
        directory("models/{corpora}"),
    log:
        "log/train/{corpora}.log",
    threads: lambda w: 2 if "+" in w.corpora else 1
    resources:
        mem_mb=1500,
    params:
        step=step("03_train/train_mono.py", shared=True),
        options=options(config["training"]),
    shell:
        "{params.step} {params.options} {input} {output} &>{log}"
