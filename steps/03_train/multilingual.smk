rule pooled_lda:
    input:
        start="models/{corpora}",
        languages=lambda w: training_inputs(w.corpora),
    output:
        directory("models_lda/{corpora}/pooled"),
    log:
        "log/train/lda.{corpora}.log",
    threads: 2
    resources:
        mem_mb=1500,
    params:
        options=options({key: config["multilingual"][key] for key in ("splice", "dimension")}),
    shell:
        step("03_train/train_lda.py", "{params} {input} {output}", shared=True)


rule language_dependent_lda:
    input:
        like="models_lda/{corpora}/pooled",
        start="models/{corpus}",
        language=lambda w: training_inputs(w.corpus),
    output:
        directory("models_lda/{corpora}/own/{corpus}"),
    log:
        "log/train/lda.{corpora}.{corpus}.log",
    resources:
        mem_mb=1500,
    shell:
        step("03_train/train_lda.py", "--like {input} {output}", shared=True)
