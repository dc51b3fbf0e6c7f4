from phoneport.workflow import SPLITS
from phoneport.workflow.recipe import public_corpora
from phoneport.workflow.plans.rules import fingerprint

PUBLIC = {name: about for name, about in public_corpora().items() if name not in config["corpora"]}
PORTIONS = {name: about for name, about in config["corpora"].items() if "of" in about}
PREPARING = ("voice", "training_speaker")
LANGUAGE_FOLDERS = [directory(f"data/{{corpus}}/{split}") for split in SPLITS]
LANGUAGE_FILES = multiext("data/{corpus}/", "lexicon.txt", "lexicon.json", "keywords.txt")


rule download:
    output:
        directory("parts/{script}-{variant}"),
    log:
        "log/download/{script}-{variant}.log",
    wildcard_constraints:
        script=r"\w+",
        variant=r"[\w-]+",
    localrule: True
    params:
        step=lambda w: step(f"../local/{w.script}.py"),
        options=lambda w: options(folder=config["folders"].get(f"{w.script}-{w.variant}")),
    shell:
        "{params.step} {params.options} {wildcards.variant} {output} &>{log}"


rule prepare_public:
    input:
        lambda w: expand("parts/{part}", part=PUBLIC[w.corpus]["parts"]),
    output:
        LANGUAGE_FOLDERS,
        LANGUAGE_FILES,
    log:
        "log/prepare/{corpus}.log",
    wildcard_constraints:
        corpus=names_pattern(name for name in PUBLIC if "voice" in PUBLIC[name]),
    params:
        options=lambda w: options({key: PUBLIC[w.corpus].get(key) for key in PREPARING}),
    shell:
        step("01_data/prepare_public.py", "{params} {input} data/{wildcards.corpus}", shared=True)


rule prepare_pronounced:
    input:
        lambda w: expand("parts/{part}", part=PUBLIC[w.corpus]["parts"]),
    output:
        LANGUAGE_FOLDERS,
        LANGUAGE_FILES,
    log:
        "log/prepare/{corpus}.log",
    wildcard_constraints:
        corpus=names_pattern(name for name in PUBLIC if "voice" not in PUBLIC[name]),
    shell:
        step("01_data/prepare_pronounced.py", "{input} data/{wildcards.corpus}", shared=True)


rule prepare_own:
    output:
        LANGUAGE_FOLDERS,
        LANGUAGE_FILES,
    log:
        "log/prepare/{corpus}.log",
    wildcard_constraints:
        corpus=names_pattern(name for name in config["corpora"] if name not in PORTIONS),
    params:
        options=lambda w: options(config["corpora"][w.corpus]),
        fingerprint=lambda w: fingerprint(config["corpora"][w.corpus]),
    shell:
        step("01_data/prepare_own.py", "{params.options} data/{wildcards.corpus}")


rule portion:
    input:
        lambda w: expand("data/{of}/{part}", of=PORTIONS[w.corpus]["of"], part=SPLITS),
    output:
        LANGUAGE_FOLDERS,
        LANGUAGE_FILES,
    log:
        "log/prepare/{corpus}.log",
    wildcard_constraints:
        corpus=names_pattern(PORTIONS),
    params:
        options=lambda w: options(PORTIONS[w.corpus], of=None),
        whole=lambda w: f"data/{PORTIONS[w.corpus]['of']}",
    shell:
        step("01_data/portion.py", "{params} data/{wildcards.corpus}")


rule subset:
    input:
        "{folder}/{corpus}/train",
    output:
        directory("{folder}/{corpus}/train_{minutes}min"),
    log:
        "log/subset/{folder}/{corpus}_{minutes}.log",
    wildcard_constraints:
        folder="data|features",
        minutes=r"[\d.]+",
    localrule: True
    shell:
        step("01_data/subset.py", "--minutes={wildcards.minutes} {input} {output}")
