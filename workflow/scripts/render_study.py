from pathlib import Path

from talkmotion.stages import study
from talkmotion.stages.job import job
from talkmotion.study.design import TESTS
from talkmotion.study.scenes import Scenes

with job(snakemake.log[0]):
    params, data = snakemake.params, Path(snakemake.input.real[0]).parent
    scenes = Scenes(Path(snakemake.input.manifest), params.tracks, data, params.motions)
    study.run(
        {paper: scenes.of(paper) for paper in TESTS}, params.settings, Path(snakemake.output[0])
    )
