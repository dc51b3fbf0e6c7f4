rule adapt:
    input:
        source=lambda w: pooled_model(config, w.target),
        data="features/{target}/{split}",
        dev="features/{target}/dev",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("adapted/{target}/{method}/{split}"),
    log:
        "log/adapt/{target}.{method}.{split}.log",
    wildcard_constraints:
        method=names_pattern(config["adaptation"]["methods"]),
    resources:
        mem_mb=1000,
    params:
        step=step("04_adapt/adapt.py", shared=True),
    shell:
        "{params.step} --method={wildcards.method} --dev {input.dev}"
        " {input.source} {input.data} {input.lexicon} {output} &>{log}"
