from pathlib import Path

from talkmotion.drawing.scene import Scene
from talkmotion.stages import figure
from talkmotion.stages.job import job

with job(snakemake.log[0], label=snakemake.wildcards.figure):
    params = snakemake.params
    scene = Scene.load(
        Path(snakemake.input.manifest),
        params.tracks,
        params.videos,
        Path(snakemake.input.real[0]).parent,
        params.figure.target,
        params.motions,
        params.length_s,
    )
    figure.run(params.figure.kind, scene, Path(snakemake.output[0]))
