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
        step=step("03_train/train_lda.py", shared=True),
        options=options({key: config["multilingual"][key] for key in ("splice", "dimension")}),
    shell:
        "{params.step} {params.options} {input.start} {input.languages} {output} &>{log}"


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
    params:
        step=step("03_train/train_lda.py", shared=True),
    shell:
        "{params.step} --like {input.like} {input.start} {input.language} {output} &>{log}"
