from phoneport.workflow.plans.lexicon_plan import lines_file, plan_languages

LANGUAGES = plan_languages(config["pronunciation"])


wildcard_constraints:
    language=names_pattern(LANGUAGES),
    case=r"(\d+|all)(-\d+)?",
    translation=r"[\w.-]+",


rule pronounce:
    input:
        text=lambda w: LANGUAGES[w.language].text,
        lexicon=lambda w: LANGUAGES[w.language].settings.get("lexicon", []),
    output:
        directory("lexicon/{language}/reference"),
    log:
        "log/lexicon/{language}/pronounce.log",
    params:
        options=lambda w: LANGUAGES[w.language].pick("lexicon", "voice"),
        text=lambda w, input: lines_file(input.text),
    shell:
        step("08_lexicon/pronounce.py", "{params.options} {params.text:q} {output}")


rule select_lines:
    input:
        reference="lexicon/{language}/reference",
        translations=lambda w: LANGUAGES[w.language].translations.values(),
    output:
        directory("lexicon/{language}/{case}/input"),
    log:
        "log/lexicon/{language}/{case}/select.log",
    params:
        options=lambda w: LANGUAGES[w.language].selection(w.case),
    shell:
        step("08_lexicon/select_lines.py", "{params} {input.reference}/phones.txt {output}")


rule align_translation:
    input:
        "lexicon/{language}/{case}/input",
    output:
        directory("lexicon/{language}/{case}/aligned/{translation}"),
    log:
        "log/lexicon/{language}/{case}/align.{translation}.log",
    threads: 2
    params:
        options=lambda w: LANGUAGES[w.language].alignment(w.translation),
        text=lambda w, input: f"{input}/translations/{w.translation.partition('.')[0]}.txt",
    shell:
        step("08_lexicon/align.py", "{params.options} {input}/phones.txt {params.text} {output}")


rule extract_dictionary:
    input:
        lines="lexicon/{language}/{case}/input",
        aligned=lambda w: LANGUAGES[w.language].aligned(w.case, w.translation).values(),
    output:
        directory("lexicon/{language}/{case}/found/{translation}"),
    log:
        "log/lexicon/{language}/{case}/extract.{translation}.log",
    resources:
        mem_mb=3000,
    params:
        options=lambda w: LANGUAGES[w.language].extraction(w.case, w.translation),
    shell:
        step("08_lexicon/extract.py", "{params} {input.lines}/phones.txt {output}")


rule segmentation_baselines:
    input:
        "lexicon/{language}/{case}/input",
    output:
        directory("lexicon/{language}/{case}/baselines"),
    log:
        "log/lexicon/{language}/{case}/baselines.log",
    params:
        first=lambda w: f"translations/{next(iter(LANGUAGES[w.language].translations))}.txt",
    shell:
        step("08_lexicon/baselines.py", "{input}/phones.txt {input}/{params.first} {output}")
