NETWORK_SIZES = config["network"]["minutes"]
NETWORK_NAMES = {0: "network, no transcripts", "all": "network, all transcripts"}
NETWORK_NOTE = (
    "The network is adapted and searched with the commands' defaults, and sees no dev data."
)
NETWORK_PHONES = {
    target: [
        ("network", f"data/{target}/{split}", f"decoded/{target}/network/{split}.txt")
        for split in map(subset, filter(None, NETWORK_SIZES))
    ]
    for target in config["targets"]
}
NETWORK_HITS = {
    target: [
        (
            NETWORK_NAMES.get(size, f"network, {size} min"),
            f"hits/{target}/network/{subset(size)}.tsv",
        )
        for size in NETWORK_SIZES
    ]
    for target in config["targets"]
}
for target in config["targets"]:
    if NETWORK_PHONES[target]:
        FINDINGS.append(f"findings/network_phones.{target}.json")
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


rule score_network_search:
    input:
        hits=lambda w: [path for _, path in NETWORK_HITS[w.target]],
        data="data/{target}/test",
        keywords="data/{target}/keywords.txt",
    output:
        "findings/network_search.{target}.json",
    log:
        "log/score/network_search.{target}.log",
    params:
        systems=lambda w: system_options(NETWORK_HITS[w.target]),
        options=lambda w: search_scoring_options(config, w.target, [NETWORK_NOTE]),
    shell:
        step("09_score/score_search.py", "{params} {input.data} {input.keywords} {output}")
