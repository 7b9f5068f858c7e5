from pathlib import Path

from talkmotion.stages import align
from talkmotion.stages.job import job

with job(snakemake.log[0]):
    params = snakemake.params
    align.run(params.sources, Path(snakemake.input[0]), params.tracks, Path(snakemake.output[0]))
