rule fit_scaling:
    input:
        manifest=fold_manifest,
        checked=rules.check_corpus.output,
        measured=MEASURED,
        frames=FRAMES,
    output:
        expand(DATASET, split=SPLITS, allow_missing=True),
    log:
        "results/logs/fit_scaling/{fold}{name}.log",
    wildcard_constraints:
        name="|".join(SCALED),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(500, 2),
        runtime=minutes(20),
    params:
        version=version("scaling"),
    script:
        "../scripts/fit_scaling.py"


rule fit_face_target:
    input:
        manifest=fold_manifest,
        measured=MEASURED,
        aligned=alignments,
        fetched=after_downloads,
        truths=TRUTHS,
    output:
        expand(DATASET, split=SPLITS, allow_missing=True),
        ABOUT,
    log:
        "results/logs/fit_face_target/{fold}{name}.log",
    wildcard_constraints:
        name="|".join(FACE_TARGETS),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2000),
        runtime=minutes(240),
    params:
        place=place_of,
        tracks=lambda wildcards: TRACKS,
        videos=lambda wildcards: INPUTS.videos(downloads()),
        settings=lambda wildcards: SETTINGS.get(wildcards.name, {}),
        version=lambda wildcards: [face_version(wildcards), digest_of(SETTINGS.get(wildcards.name))],
    script:
        "../scripts/fit_face_target.py"


# A feature set or a target in every fold, for talkmotion.load_results().folds().
rule make_data:
    input:
        ready_datasets,
    output:
        touch("results/data/{name}.ready"),
    log:
        "results/logs/make_data/{name}.log",
    localrule: True
