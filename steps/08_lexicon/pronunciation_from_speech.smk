from phoneport.workflow import SPLITS
from phoneport.workflow.plans.lexicon_plan import (
    aligner_options,
    guides,
    lines_file,
    speech_translation,
)
from phoneport.workflow.plans.rules import BUNDLED_MODEL

FROM_SPEECH = config["pronunciation_from_speech"]
RECOGNISER = FROM_SPEECH.get("model", BUNDLED_MODEL)
SPOKEN_IN = {target: speech_translation(FROM_SPEECH, target) for target in config["targets"]}
ALL_SPEECH = [f"data/{{target}}/{split}" for split in SPLITS]


# `true` holds the transcripts' phones, `unadapted` what the model hears as it is, and a training
# set's name what it hears once adapted on that.
wildcard_constraints:
    heard=r"true|unadapted|train|train_[\d.]+min",
    rival=r"(\.\w+)?",


rule true_phones:
    input:
        lexicon="data/{target}/lexicon.json",
        data=ALL_SPEECH,
    output:
        directory("spoken/{target}/true/input"),
    log:
        "log/spoken/{target}/true.log",
    shell:
        step("08_lexicon/transcripts.py", "{input} {output}")


rule example_words:
    input:
        lexicon="data/{target}/lexicon.json",
        data="data/{target}/{split}",
    output:
        directory("spoken/{target}/{split}/examples"),
    log:
        "log/spoken/{target}/{split}/examples.log",
    shell:
        step("08_lexicon/transcripts.py", "{input} {output}")


rule adapt_recogniser:
    input:
        source=RECOGNISER,
        data="data/{target}/{split}",
        lexicon="data/{target}/lexicon.json",
    output:
        directory("spoken/{target}/models/{split}"),
    log:
        "log/spoken/{target}/{split}/adapt.log",
    threads: 2
    resources:
        mem_mb=3000,
    shell:
        step("04_adapt/adapt.py", "{input:q} {output}", shared=True)


rule recognise_speech:
    input:
        model=lambda w: (
            RECOGNISER if w.heard == "unadapted" else f"spoken/{w.target}/models/{w.heard}"
        ),
        data=ALL_SPEECH,
    output:
        directory("spoken/{target}/{heard}/input"),
    log:
        "log/spoken/{target}/{heard}/recognise.log",
    wildcard_constraints:
        heard=r"unadapted|train|train_[\d.]+min",
    threads: 2
    shell:
        step("08_lexicon/recognise.py", "{input:q} {output}")


rule spoken_dictionary:
    input:
        heard="spoken/{target}/{heard}/input",
        translation=lambda w: SPOKEN_IN[w.target],
        examples=lambda w: [f"spoken/{w.target}/{w.heard}/examples"] * bool(guides(w)["examples"]),
    output:
        directory("spoken/{target}/{heard}/dictionary{rival}"),
    log:
        "log/spoken/{target}/{heard}/lexicon{rival}.log",
    threads: 2
    params:
        options=lambda w: f"{options(guides(w))} {aligner_options(FROM_SPEECH, w.rival[1:])}",
        text=lambda w, input: lines_file(input.translation),
    shell:
        step(
            "08_lexicon/lexicon.py",
            "{params.options} {input.heard}/phones.txt {params.text:q} --out {output}",
        )


rule spoken_baselines:
    input:
        heard="spoken/{target}/{heard}/input",
        translation=lambda w: SPOKEN_IN[w.target],
    output:
        directory("spoken/{target}/{heard}/baselines"),
    log:
        "log/spoken/{target}/{heard}/baselines.log",
    params:
        times=lambda w, input: options(times=w.heard != "true" and f"{input.heard}/phones.ctm"),
        text=lambda w, input: lines_file(input.translation),
    shell:
        step(
            "08_lexicon/baselines.py",
            "{params.times} {input.heard}/phones.txt {params.text:q} {output}",
        )
