from pathlib import Path

from talkmotion.stages import divide
from talkmotion.stages.job import job

with job(snakemake.log[0]):
    manifest, output = Path(snakemake.input.manifest), Path(snakemake.output[0])
    divide.open_fold(manifest, snakemake.params.place, output)
