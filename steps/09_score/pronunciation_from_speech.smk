HEARD = {"true": "true phones"} | {
    (subset(minutes) if minutes else "unadapted"): (
        f"adapted on {minutes}{' min' * (minutes != 'all')}" if minutes else "unadapted"
    )
    for minutes in FROM_SPEECH["minutes"]
}
FINDINGS += expand("findings/spoken.{target}.{heard}.json", target=config["targets"], heard=HEARD)


rule score_spoken:
    input:
        found="spoken/{target}/{heard}/dictionary",
        baselines="spoken/{target}/{heard}/baselines",
        reference="spoken/{target}/true/input",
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
            note="All lines are segmented, among them those that the recogniser was adapted on. "
            "Word boundaries are carried over to recognised phones by edit alignment.",
        ),
        system=lambda _, input: system_options([("after Model 3P", input.found)]),
        baselines=lambda _, input: options(baselines=input.baselines),
    shell:
        step("09_score/score_lexicon.py", "{params} {input.reference} {output}")
