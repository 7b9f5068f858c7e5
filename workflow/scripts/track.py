from pathlib import Path

from talkmotion.stages import track
from talkmotion.stages.job import job

with job(snakemake.log[0]):
    params = snakemake.params
    track.run(
        params.sources,
        params.settings,
        params.tracks,
        Path(snakemake.output[0]),
        params.articulography,
        snakemake.threads,
        isolated=True,
        motion_files=params.motion_files,
        others=params.others,
    )
