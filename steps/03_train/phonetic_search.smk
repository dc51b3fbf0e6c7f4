rule train_tri:
    input:
        start="models/{corpora}",
        languages=lambda w: training_inputs(w.corpora),
    output:
        directory("models_tri/{corpora}"),
    log:
        "log/train/tri.{corpora}.log",
    threads: 2
    resources:
        mem_mb=1500,
    shell:
        step("03_train/train_tri.py", "{input} {output}", shared=True)
