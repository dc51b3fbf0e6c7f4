from phoneport.workflow.plans.lexicon_plan import spoken_dictionaries

HEARD = {"true": "true phones"} | {
    (subset(minutes) if minutes else "unadapted"): (
        f"adapted on {minutes}{' min' * (minutes != 'all')}" if minutes else "unadapted"
    )
    for minutes in FROM_SPEECH["minutes"]
}
FINDINGS += expand("findings/spoken.{target}.{heard}.json", target=config["targets"], heard=HEARD)


rule score_spoken:
    input:
        found=lambda w: spoken_dictionaries(FROM_SPEECH, w).values(),
        baselines="spoken/{target}/{heard}/baselines",
        reference="spoken/{target}/true/input",
        scored=f"data/{{target}}/{FROM_SPEECH['score_on']}",
    output:
        "findings/spoken.{target}.{heard}.json",
    log:
        "log/score/spoken.{target}.{heard}.log",
    params:
        language=target_language(config),
        options=lambda w: options(
            table="Word segmentation of speech",
            condition=HEARD[w.heard],
            phone_errors=w.heard != "true",
            note=f"All lines are segmented. Boundaries are scored on the {FROM_SPEECH['score_on']} "
            "lines, which nothing was adapted on, and are carried over to recognised phones by edit "
            "alignment.",
        ),
        system=lambda w: system_options(spoken_dictionaries(FROM_SPEECH, w).items()),
        baselines=lambda _, input: options(baselines=input.baselines, lines=f"{input.scored}/text"),
    shell:
        step("09_score/score_lexicon.py", "{params} {input.reference} {output}")
