rule train:
    input:
        data=training_data,
        tuned=tuned_history,
        encoder=encoder_model,
        extra_speech=extra_speech,
        start=starting_point,
    output:
        model="results/runs/{run}/{speaker}seed{seed}/model.npz",
        history="results/runs/{run}/{speaker}seed{seed}/history.json",
    log:
        "results/logs/train/{speaker}{run}.seed{seed}.log",
    wildcard_constraints:
        run="|".join(map(re.escape, PLAN.possible)),
        seed=r"\d+",
    conda:
        ENVIRONMENT
    threads: SETTINGS["threads"]
    resources:
        mem_mb=memory(800, 6),
        runtime=minutes(60, paper=1440),
        gpu=gpus,
    params:
        recipe=recipe,
        device=SETTINGS["device"],
        shared=lambda wildcards: SHARED_PHASES,
        version=lambda wildcards: version(
            "train", asdict(recipe(wildcards)), modules=family_modules(wildcards.run)
        ),
    script:
        "../scripts/train.py"
