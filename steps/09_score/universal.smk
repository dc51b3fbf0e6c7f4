rule describe_network:
    input:
        "models/universal/final",
    output:
        "findings/universal.json",
    log:
        "log/score/universal.log",
    params:
        step=step("09_score/describe_network.py"),
    shell:
        "{params.step} {input} {output} &>{log}"
