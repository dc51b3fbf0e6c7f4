rule adapt:
    input:
        dev="features/{target}/dev",
        source=lambda w: pooled_model(config, w.target),
        data="features/{target}/{split}",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("adapted/{target}/{method}/{split}"),
    log:
        "log/adapt/{target}.{method}.{split}.log",
    wildcard_constraints:
        method=names_pattern(config["adaptation"]["methods"]),
    resources:
        mem_mb=1000,
    shell:
        step("04_adapt/adapt.py", "--method={wildcards.method} --dev {input} {output}", shared=True)
