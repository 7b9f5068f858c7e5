# Without a network it records that, and the runs make do with less.
rule fetch_encoder:
    output:
        "results/data/encoder.json",
    log:
        "results/logs/fetch_encoder.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(400),
        runtime=minutes(30),
    script:
        "../scripts/fetch_encoder.py"


# A job of its own, because it listens to the test clips, which training never opens.
rule choose_start:
    input:
        manifest=rules.divide_corpus.output.manifest,
        checked=rules.check_corpus.output,
        encoder=rules.fetch_encoder.output,
    output:
        "results/data/start.json",
    log:
        "results/logs/choose_start.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1000),
        runtime=minutes(15),
    params:
        tracks=lambda wildcards: TRACKS,
        version=version("start", sorted(map(file_digest, shipped.FOLDER.glob("*.npz")))),
    script:
        "../scripts/choose_start.py"


# resources/configs/general.yaml says how to use it.
rule ready_made:
    input:
        models=lambda wildcards: [
            first_files("results/runs/{run}/{speaker}seed{seed}/model.npz", run)[places()[0]]
            for run in ("ready_made_encoder", "ready_made_mel")
        ],
        manifest=lambda wildcards: manifests(wildcards)[0],
    output:
        models=expand("results/ready_made/{name}.npz", name=[shipped.ON_ENCODER, shipped.ON_BANDS]),
        heard=f"results/ready_made/{shipped.HEARD}.npz",
    log:
        "results/logs/ready_made.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(400),
        runtime=minutes(5),
    params:
        tracks=lambda wildcards: TRACKS,
        version=version("ready_made"),
    script:
        "../scripts/ready_made.py"
