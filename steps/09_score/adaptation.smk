METHOD_NAMES = {
    "transfer": "direct transfer",
    "scratch": "SCRATCH",
    "boot": "BOOT",
    "boot_2": "BOOT, 2 iterations",
    "map": "MAP, means",
    "map_full": "MAP, all parameters",
}
ADAPTATION_NOTE = (
    "Each GMM decodes with a phone bigram from its own training subset, with weights tuned on dev."
)
ADAPTED = {
    target: [
        (
            METHOD_NAMES.get(method, method),
            f"features/{target}/{split}",
            f"decoded/{target}/{method}/{split}.txt",
        )
        for method in config["adaptation"]["methods"]
        for split in map(subset, config["adaptation"]["minutes"])
    ]
    for target in config["targets"]
}
FINDINGS += expand("findings/adaptation.{target}.json", target=config["targets"])


rule score_adaptation:
    input:
        systems=lambda w: [path for _, *paths in ADAPTED[w.target] for path in paths],
        data="data/{target}/test",
        lexicon="data/{target}/lexicon.json",
    output:
        "findings/adaptation.{target}.json",
    log:
        "log/score/adaptation.{target}.log",
    params:
        systems=lambda w: system_options(ADAPTED[w.target]),
        language=target_language(config),
        note=options(note=ADAPTATION_NOTE),
    shell:
        step("09_score/score_phones.py", "{params} {input.data} {input.lexicon} {output}")
