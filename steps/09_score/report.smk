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
        step=step("09_score/report.py"),
        options=options({key: config.get(key) for key in ("name", "description")}),
    shell:
        "{params.step} {params.options} --settings {input.settings} {input.findings:q} . &>{log}"
