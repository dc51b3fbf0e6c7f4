INITIAL_MAPPINGS = {
    "learnt": "linguistic",
    "learnt_from_kl": "kl",
    "best_path": "linguistic",
    "best_path_from_kl": "kl",
}


rule linguistic_mapping:
    input:
        lambda w: PLANS[w.target].lattices(w.recogniser, "dev")[0],
        "data/{target}/lexicon.json",
    output:
        directory("mappings/{target}/{recogniser}/linguistic"),
    log:
        "log/mapping/{target}.{recogniser}.linguistic.log",
    shell:
        step("06_mapping/linguistic_mapping.py", "{input} {output}")


rule kl_mapping:
    input:
        model=lambda w: PLANS[w.target].model_files(w.recogniser),
        data=lambda w: f"features/{w.target}/{PLANS[w.target].train}",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("mappings/{target}/{recogniser}/kl"),
    log:
        "log/mapping/{target}.{recogniser}.kl.log",
    params:
        model=lambda w: PLANS[w.target].model(w.recogniser),
    shell:
        step(
            "06_mapping/kl_mapping.py",
            "{params.model:q} {input.data} {input.lexicon} {output}",
            shared=True,
        )


rule learn_mapping:
    input:
        lambda w: PLANS[w.target].mapping(w.recogniser, INITIAL_MAPPINGS[w.mapping]),
        lambda w: f"features/{w.target}/{PLANS[w.target].train}",
        "data/{target}/lexicon.json",
        lambda w: PLANS[w.target].lattices(w.recogniser, PLANS[w.target].train),
    output:
        directory("mappings/{target}/{recogniser}/{mapping}"),
    log:
        "log/mapping/{target}.{recogniser}.{mapping}.log",
    wildcard_constraints:
        mapping=names_pattern(INITIAL_MAPPINGS),
    params:
        options=lambda w: options(best_path=w.mapping.startswith("best_path")),
    shell:
        step("06_mapping/learn_mapping.py", "{params} {input} {output}", shared=True)
