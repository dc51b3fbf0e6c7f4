rule search_lattices:
    input:
        sources=lambda w: [
            path
            for split in ("dev", "test")
            for source in PLANS[w.target].sources(w.system, w.mapping, split)
            for path in source
        ],
        dev="data/{target}/dev",
        keywords="data/{target}/keywords.txt",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("hits/{target}/{scoring}/{mapping}/{system}"),
    log:
        "log/search/{target}.{scoring}.{mapping}.{system}.log",
    wildcard_constraints:
        system=r"(?:alone|fusion)-[\w-]+",
    params:
        options=lambda w: PLANS[w.target].search_options(w.system, w.mapping, w.scoring),
    shell:
        step(
            "07_search/search_lattices.py",
            "{params} --dev {input.dev} {input.keywords} {input.lexicon} {output}",
        )


rule union:
    input:
        "data/{target}/dev",
        "data/{target}/lexicon.json",
        lambda w: expand(
            "hits/{{target}}/{{scoring}}/{{mapping}}/alone-{name}",
            name=PLANS[w.target].recognisers,
        ),
    output:
        directory("hits/{target}/{scoring}/{mapping}/union"),
    log:
        "log/search/{target}.{scoring}.{mapping}.union.log",
    shell:
        step("07_search/union.py", "{input} {output}")
