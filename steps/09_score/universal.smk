rule describe_network:
    input:
        "models/universal/final",
    output:
        "findings/universal.json",
    log:
        "log/score/universal.log",
    shell:
        step("09_score/describe_network.py", "{input} {output}")
