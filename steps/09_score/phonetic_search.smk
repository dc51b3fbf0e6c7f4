from phoneport.workflow.plans.search_plan import TABLES

for target in config["targets"]:
    FINDINGS.append(f"findings/lattices.{target}.json")
    for scoring in config["phonetic_search"]["scorings"]:
        FINDINGS.append(f"findings/phonetic_search.{target}.{scoring}.json")


rule score_lattices:
    input:
        sources=lambda w: [path for _, *paths in PLANS[w.target].described() for path in paths],
        data="data/{target}/test",
        lexicon="data/{target}/lexicon.json",
    output:
        "findings/lattices.{target}.json",
    log:
        "log/score/lattices.{target}.log",
    params:
        systems=lambda w: system_options(PLANS[w.target].described()),
        language=target_language(config),
    shell:
        step("09_score/score_lattices.py", "{params} {input.data} {input.lexicon} {output}")


rule score_phonetic_search:
    input:
        hits=lambda w: [path for _, path in PLANS[w.target].systems(w.scoring)],
        data="data/{target}/test",
        keywords="data/{target}/keywords.txt",
    output:
        "findings/phonetic_search.{target}.{scoring}.json",
    log:
        "log/score/phonetic_search.{target}.{scoring}.log",
    params:
        systems=lambda w: system_options(PLANS[w.target].systems(w.scoring)),
        options=lambda w: search_scoring_options(
            config, w.target, PLANS[w.target].notes(), table=TABLES[w.scoring]
        ),
    shell:
        step("09_score/score_search.py", "{params} {input.data} {input.keywords} {output}")
