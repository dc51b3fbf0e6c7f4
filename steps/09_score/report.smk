rule report:
    input:
        findings=FINDINGS,
        settings="settings.yaml",
    output:
        "results.tsv",
        "results.md",
        "report.html",
    log:
        "log/report.log",
    localrule: True
    params:
        options=options({key: config.get(key) for key in ("name", "description")}),
    shell:
        step("09_score/report.py", "{params} --settings {input.settings} {input.findings:q} .")
