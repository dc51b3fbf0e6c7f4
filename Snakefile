# Start this through `phoneport run`, which works in exp/RECIPE and records the settings there.

from phoneport.workflow.recipe import find_recipe, load_recipe, rule_files
from phoneport.workflow.plans.rules import (
    language_name,
    names_pattern,
    options,
    pooled_model,
    search_scoring_options,
    shard_option,
    sources_for,
    step,
    subset,
    system_options,
    target_language,
)

config = load_recipe(find_recipe(config.get("recipe", "demo")))

# Each experiment's rule files add the JSON files that its scoring writes.
FINDINGS = []
SHARDS = range(1, config["shards"] + 1)


# Ignored unless Snakemake is told to use Apptainer. Steps run with the Python that runs Snakemake.
container: "docker://python:3.11-bookworm"


wildcard_constraints:
    corpus=r"[\w-]+",
    target=r"[\w-]+",
    split=r"train|dev|test|train_[\d.]+min",
    shard=r"\d+",


rule all:
    input:
        "results.tsv",
        "results.md",
        "report.html",


for path in rule_files(config):

    include: path


include: "steps/09_score/report.smk"
