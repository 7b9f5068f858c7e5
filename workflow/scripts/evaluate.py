from talkmotion.stages.preload import hand_over

hand_over()

from pathlib import Path

from talkmotion.protocols.folds import Protocol
from talkmotion.stages import evaluate
from talkmotion.stages.job import job
from talkmotion.stages.takes import FoldFiles

with job(snakemake.log[0], label=snakemake.wildcards.run):
    manifest = Path(snakemake.input.manifest)
    results = manifest.parents[1]
    evaluate.run_folds(
        [
            FoldFiles(list(map(Path, own)), place.data(results), place.manifest(results), place)
            for place, own in snakemake.params.models.items()
        ],
        snakemake.params.measures,
        **snakemake.params.settings,
        scores_path=Path(snakemake.output.scores),
        motion_path=Path(snakemake.output.motion),
        shown=Protocol.load(manifest).shown,
        takes_folder=Path(snakemake.output.takes),
        seeded=snakemake.params.seeded,
    )
