NETWORKS = ("network", "encoder")


wildcard_constraints:
    method=r"\w+",


rule decode:
    input:
        model="adapted/{target}/{method}/{split}",
        data=lambda w: f"{'data' if w.method in NETWORKS else 'features'}/{w.target}/test",
    output:
        "decoded/{target}/{method}/{split}.txt",
    log:
        "log/decode/{target}.{method}.{split}.log",
    resources:
        mem_mb=1000,
    shell:
        step("04_adapt/decode.py", "{input} {output}")


rule draft:
    input:
        model="adapted/{target}/{method}/{split}",
        train="data/{target}/{split}",
        data="data/{target}/test",
    output:
        "drafts/{target}/{method}/{split}.txt",
    log:
        "log/draft/{target}.{method}.{split}.log",
    resources:
        mem_mb=2000,
    shell:
        step("04_adapt/draft.py", "{input} {output}")
