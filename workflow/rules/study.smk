# The keys that it adds to the ratings folder are no outputs, or Snakemake would delete them.
rule render_study:
    input:
        list(by_run(rules.evaluate.output.motion, STUDIED).values()),
        real=lambda wildcards: datasets([HEAD, *(test.target for test in STUDIES)], ["test"]),
        folds=manifests,
        manifest=rules.divide_corpus.output.manifest,
    output:
        "results/study/index.html",
    log:
        "results/logs/render_study.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000, 2),
        runtime=minutes(60),
    params:
        motions=by_run(rules.evaluate.output.motion, STUDIED),
        tracks=lambda wildcards: TRACKS,
        settings=SETTINGS["study"],
        version=version("study", SETTINGS["study"]),
    script:
        "../scripts/render_study.py"
