from phoneport.workflow.plans.rules import BUNDLED_MODEL

NETWORK = config["network"].get("model", BUNDLED_MODEL)


rule adapt_network:
    input:
        source=NETWORK,
        data="data/{target}/{split}",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("adapted/{target}/network/{split}"),
    log:
        "log/adapt/{target}.network.{split}.log",
    priority: 1
    threads: 2
    resources:
        mem_mb=3000,
    shell:
        step("04_adapt/adapt.py", "{input:q} {output}", shared=True)


rule adapt_encoder:
    input:
        source=NETWORK,
        data="data/{target}/{split}",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("adapted/{target}/encoder/{split}"),
    log:
        "log/adapt/{target}.encoder.{split}.log",
    priority: 1
    threads: 2
    resources:
        mem_mb=4000,
    params:
        options=options(encoder=config["network"].get("encoder")),
    shell:
        step("04_adapt/adapt.py", "{params} {input:q} {output}", shared=True)
