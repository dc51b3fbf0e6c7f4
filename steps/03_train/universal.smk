UNIVERSAL = config["universal"]
ALL_LANGUAGES = UNIVERSAL["languages"]
NETWORK_LANGUAGES = {
    "first": {name: about for name, about in ALL_LANGUAGES.items() if about["aligner"] == "gmm"},
    "final": ALL_LANGUAGES,
}
NETWORK_SCHEDULES = {
    "first": {"steps": UNIVERSAL["first_steps"], "chunks": 16, "seed": UNIVERSAL["seed"]},
    "final": {key: UNIVERSAL[key] for key in ("steps", "chunks", "seed")},
}
NETWORK_SPEECH = {
    name: (
        expand(
            "data/{c}/{part}",
            c=about["corpus"],
            part=[subset(about.get("minutes", "all")), "lexicon.json"],
        )
        if "corpus" in about
        else [f"parts/{name}"]
    )
    for name, about in ALL_LANGUAGES.items()
}
FIRST_NETWORK = {
    name: ["models/universal/first"] if about["aligner"] == "network" else []
    for name, about in ALL_LANGUAGES.items()
}
TEACHER = UNIVERSAL.get("teacher")
TARGETS = {"first": [], "final": ["taught"] if TEACHER else []}
FINDINGS.append("findings/universal.json")


rule align_for_network:
    input:
        aligner=lambda w: FIRST_NETWORK[w.name],
        speech=lambda w: NETWORK_SPEECH[w.name],
    output:
        directory("aligned/{name}"),
    log:
        "log/align/{name}.log",
    wildcard_constraints:
        name=names_pattern(ALL_LANGUAGES),
    resources:
        mem_mb=1500,
    params:
        options=lambda w: options(voice=ALL_LANGUAGES[w.name].get("voice"), taught=bool(TEACHER)),
        flag=lambda w: "--network" if FIRST_NETWORK[w.name] else "",
    shell:
        step("03_train/align_for_network.py", "{params} {input} {output}", shared=True)


rule teach:
    input:
        expand("aligned/{name}", name=ALL_LANGUAGES),
    output:
        directory("taught"),
    log:
        "log/train/teach.log",
    threads: 2
    resources:
        mem_mb=3000,
    params:
        options=options(teacher=TEACHER),
    shell:
        step("03_train/teach.py", "{params} {input} {output}")


# The checkpoint is no output of the rule, so that it outlives an interrupted job.
rule train_network:
    input:
        targets=lambda w: TARGETS[w.round],
        aligned=lambda w: expand("aligned/{name}", name=NETWORK_LANGUAGES[w.round]),
    output:
        directory("models/universal/{round}"),
    log:
        "log/train/universal.{round}.log",
    wildcard_constraints:
        round="first|final",
    threads: 2
    resources:
        mem_mb=3000,
    params:
        options=lambda w: options(NETWORK_SCHEDULES[w.round], settings=NETWORK_LANGUAGES[w.round]),
        checkpoint="--checkpoint=checkpoints/{round}",
        flag=lambda w: "--targets" if TARGETS[w.round] else "",
    shell:
        step("03_train/train_network.py", "{params} {input} {output}")
