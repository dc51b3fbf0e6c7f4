for language in LANGUAGES.values():
    FINDINGS += [f"findings/pronunciation.{language.name}.{case}.json" for case in language.cases]
    if language.combinations:
        FINDINGS.append(f"findings/translations.{language.name}.json")


rule score_lexicon:
    input:
        found=lambda w: sorted(
            {path.rpartition("/")[0] for path in LANGUAGES[w.language].systems(w.case).values()}
        ),
        baselines="lexicon/{language}/{case}/baselines",
        reference="lexicon/{language}/reference",
    output:
        "findings/pronunciation.{language}.{case}.json",
    log:
        "log/score/pronunciation.{language}.{case}.log",
    params:
        options=lambda w: LANGUAGES[w.language].scoring(w.case),
    shell:
        step(
            "09_score/score_lexicon.py",
            "{params} --baselines {input.baselines} {input.reference} {output}",
        )


rule score_translations:
    input:
        found=lambda w: [folder for *_, folder in LANGUAGES[w.language].compared],
        combinations=lambda w: LANGUAGES[w.language].combinations,
        reference="lexicon/{language}/reference",
    output:
        "findings/translations.{language}.json",
    log:
        "log/score/translations.{language}.log",
    resources:
        mem_mb=3000,
    params:
        systems=lambda w: system_options(LANGUAGES[w.language].compared),
        language="--language={language}",
    shell:
        step(
            "09_score/score_translations.py",
            "{params} {input.reference} {input.combinations} {output}",
        )
