from talkmotion.stages.preload import hand_over

hand_over()

from pathlib import Path

from talkmotion.stages import targets
from talkmotion.stages.job import job

with job(snakemake.log[0]):
    manifest, output = Path(snakemake.input.manifest), Path(snakemake.output[0])
    targets.measure(snakemake.wildcards.name, manifest, snakemake.params.tracks, output)
