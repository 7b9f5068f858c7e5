from pathlib import Path

from talkmotion.report.figures import RunFiles
from talkmotion.report.results import Results
from talkmotion.stages import report
from talkmotion.stages.job import job
from talkmotion.study.scenes import Scenes

with job(snakemake.log[0]):
    params, data = snakemake.params, Path(snakemake.input.real[0]).parent
    report.run(
        params.settings,
        params.plan,
        Results.load(Path(snakemake.input.manifest), params.settings["preset"], params.scores),
        RunFiles(params.histories, params.motions, params.videos, data, params.drawn),
        next(map(Path, snakemake.input.tracker_error), None),
        Path(snakemake.output[0]),
        Scenes(Path(snakemake.input.manifest), params.tracks, data, params.studied),
    )
