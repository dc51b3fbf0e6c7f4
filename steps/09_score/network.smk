from phoneport.workflow.plans.network_plan import hit_systems, phone_systems

NETWORK_TARGETS = list(dict.fromkeys([*config["targets"], *config["network"]["more_targets"]]))
NETWORK_NOTE = (
    "The network is adapted and searched with the commands' defaults, and sees no dev data."
)
NETWORK_PHONES = {target: phone_systems(config, target) for target in NETWORK_TARGETS}
NETWORK_DRAFTS = {
    target: [(name, train, path.replace("decoded", "drafts", 1)) for name, train, path in rows]
    for target, rows in NETWORK_PHONES.items()
}
NETWORK_HITS = {target: hit_systems(config, target) for target in NETWORK_TARGETS}
for target in NETWORK_TARGETS:
    if NETWORK_PHONES[target]:
        FINDINGS.append(f"findings/network_phones.{target}.json")
        FINDINGS.append(f"findings/network_drafts.{target}.json")
    FINDINGS.append(f"findings/network_search.{target}.json")


rule score_network_phones:
    input:
        systems=lambda w: [path for _, *paths in NETWORK_PHONES[w.target] for path in paths],
        data="data/{target}/test",
        lexicon="data/{target}/lexicon.json",
    output:
        "findings/network_phones.{target}.json",
    log:
        "log/score/network_phones.{target}.log",
    params:
        systems=lambda w: system_options(NETWORK_PHONES[w.target]),
        language=target_language(config),
    shell:
        step("09_score/score_phones.py", "{params} {input.data} {input.lexicon} {output}")


rule score_network_drafts:
    input:
        systems=lambda w: [path for _, *paths in NETWORK_DRAFTS[w.target] for path in paths],
        data="data/{target}/test",
    output:
        "findings/network_drafts.{target}.json",
    log:
        "log/score/network_drafts.{target}.log",
    params:
        systems=lambda w: system_options(NETWORK_DRAFTS[w.target]),
        language=target_language(config),
    shell:
        step("09_score/score_drafts.py", "{params} {input.data} {output}")


rule score_network_search:
    input:
        hits=lambda w: [path for _, path in NETWORK_HITS[w.target]],
        data="data/{target}/test",
        keywords="data/{target}/keywords.txt",
        lexicon="data/{target}/lexicon.json",
    output:
        "findings/network_search.{target}.json",
    log:
        "log/score/network_search.{target}.log",
    params:
        systems=lambda w: system_options(NETWORK_HITS[w.target]),
        options=lambda w: search_scoring_options(config, w.target, [NETWORK_NOTE]),
    shell:
        step(
            "09_score/score_search.py",
            "{params} --everyday {input.lexicon} {input.data} {input.keywords} {output}",
        )
