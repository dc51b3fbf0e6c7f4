INDEX = "indexes/{target}/{split}"
INDEX_SHARD = "shards/index/{target}/{split}/{shard}"


rule index:
    input:
        model=lambda w: NETWORK if w.split == subset(0) else f"adapted/{w.target}/network/{w.split}",
        data="data/{target}/test",
    output:
        directory(INDEX if len(SHARDS) == 1 else INDEX_SHARD),
    log:
        "log/index/{target}.{split}.log"
        if len(SHARDS) == 1
        else "log/index/{target}.{split}.{shard}.log",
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
            "log/index/{target}.{split}.log",
        localrule: True
        shell:
            step("07_search/join_indexes.py", "{input} {output}")


rule search_index:
    input:
        INDEX,
        "data/{target}/keywords.txt",
        "data/{target}/lexicon.json",
    output:
        "hits/{target}/network/{split}.tsv",
    log:
        "log/search/{target}.network.{split}.log",
    resources:
        mem_mb=1000,
    shell:
        step("07_search/search_index.py", "{input} {output}")
