from phoneport.workflow.plans.search_plan import SearchPlan

PLANS = {target: SearchPlan(config, target) for target in config["targets"]}


wildcard_constraints:
    recogniser=r"[\w-]+",
    mapping=r"\w+",
    scoring=r"ratio|paper|posterior",


rule lattices:
    input:
        model=lambda w: PLANS[w.target].model_files(w.recogniser),
        data="features/{target}/{split}",
    output:
        directory("lattices/{target}/{split}/{recogniser}/{shard}"),
    log:
        "log/lattices/{target}.{split}.{recogniser}.{shard}.log",
    resources:
        mem_mb=1000,
    params:
        options=lambda w: options(shard_option(config, w.shard)),
        model=lambda w: PLANS[w.target].model(w.recogniser),
    shell:
        step("05_lattices/make_lattices.py", "{params:q} {input.data} {output}", shared=True)
