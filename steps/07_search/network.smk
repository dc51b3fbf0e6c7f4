from phoneport.workflow.plans.network_plan import indexing_model

INDEX = "indexes/{target}/{trained}"
INDEX_SHARD = "shards/index/{target}/{trained}/{shard}"


# Such as `train_5min` for the network, and `encoder.train_5min` for the pretrained encoder.
wildcard_constraints:
    trained=r"(encoder\.)?train(_[\d.]+min)?",


rule index:
    input:
        model=lambda w: indexing_model(NETWORK, w.target, w.trained),
        data="data/{target}/test",
    output:
        directory(INDEX if len(SHARDS) == 1 else INDEX_SHARD),
    log:
        "log/index/{target}.{trained}.log"
        if len(SHARDS) == 1
        else "log/index/{target}.{trained}.{shard}.log",
    resources:
        mem_mb=1500,
    params:
        options=lambda w: options(shard_option(config, w.get("shard", "1"))),
    shell:
        step("07_search/make_index.py", "{params} {input:q} {output}")


if len(SHARDS) > 1:

    rule join_indexes:
        input:
            expand(INDEX_SHARD, shard=SHARDS, allow_missing=True),
        output:
            directory(INDEX),
        log:
            "log/index/{target}.{trained}.log",
        localrule: True
        shell:
            step("07_search/join_indexes.py", "{input} {output}")


rule search_index:
    input:
        "data/{target}/test",
        INDEX,
        "data/{target}/keywords.txt",
        "data/{target}/lexicon.json",
    output:
        "hits/{target}/network/{trained}.tsv",
    log:
        "log/search/{target}.network.{trained}.log",
    resources:
        mem_mb=1000,
    shell:
        step("07_search/search_index.py", "--everyday {input} {output}")
