import atexit
import logging
import re
import shutil
import sys
from contextlib import chdir
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

from talkmotion.corpus.measured import FRAMES_SUFFIX
from talkmotion.demo.script import TAKES
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.spec import DEFAULT_MODEL, DRAWN, HEAD, REAL
from talkmotion.ingest.download.rounds import last_round, round_token
from talkmotion.ingest.kinds import kind_of
from talkmotion.ingest.transcripts import has_transcript, transcript_of
from talkmotion.models.general import shipped
from talkmotion.plugins.additions import FEATURES, METRIC, MODEL, module_of
from talkmotion.plugins.loading import hand_to_jobs
from talkmotion.protocols.dataset import MOUTH
from talkmotion.schema import unknown
from talkmotion.source import SPLITS
from talkmotion.speech.feature_sets import FEATURE_SETS
from talkmotion.speech.whisper_files import whisper_folder, whisper_state
from talkmotion.stages import face_target, figure
from talkmotion.stages.batches import file_digest, file_states, files_of
from talkmotion.stages.codehash import code_digest, digest_of
from talkmotion.stages.estimate import costs_s, forecast
from talkmotion.stages.events import Forwarder, is_followed, refuse, tell
from talkmotion.stages.inputs import Inputs
from talkmotion.stages.job import claim_folder, last_faults
from talkmotion.stages.job_events import JobEvents
from talkmotion.stages.preload import start_server
from talkmotion.stages.track import choices
from talkmotion.study.design import TESTS, rating_files
from talkmotion.targets.head import TARGETS
from talkmotion.targets.registry import FACE_TARGETS, REGISTRY

if is_followed() and workflow.is_main_process:
    logging.getLogger("talkmotion").addHandler(Forwarder())

# The package reads config.yaml, in whatever encoding it was saved; `config` holds the changes.
try:
    INPUTS = Inputs([(" and ".join(map(str, workflow.overwrite_configfiles)) or "config", config)])
except TalkmotionError as error:
    refuse(error)

SETTINGS, PLAN = INPUTS.config, INPUTS.plan
hand_to_jobs(SETTINGS["plugins"])
ENVIRONMENT = "../../envs/talkmotion.yaml"
DOWNLOADS = Path("results/downloads")
TRACKS = Path("results/tracks")
SHARED_PHASES = Path("results/runs/.shared")
RESULTS = Path("results")
MEASURED = "results/measured/{name}.npz"
FRAMES = str(Path(MEASURED).with_suffix(FRAMES_SUFFIX))
# The wildcards fold and speaker are empty, or folders that end in a slash.
DATASET = "results/data/{fold}{name}.{split}.npz"
ABOUT = "results/data/{fold}{name}.about.npz"
TRUTHS = expand("results/demo/{take}.truth.npz", take=TAKES) if INPUTS.synthetic else []
SCALED = [*FEATURE_SETS, *TARGETS, MOUTH]
STUDIES = [test for test in TESTS.values() if test.runs.keys() <= set(PLAN.mentioned)]
STUDIED = [run for test in STUDIES for run in test.runs]


wildcard_constraints:
    fold=r"(?:[a-z0-9-]+/)*",
    speaker=r"(?:[a-z0-9-]+/)?",


onstart:
    try:
        claim_folder()
    except TalkmotionError as error:
        refuse(error)
    if INPUTS.fetches:
        atexit.register(say_what_waits, DOWNLOADS.absolute())
    if INPUTS.synthetic:
        tell("No source was given: running on the built-in synthetic speaker.")
    if cost := cost_of_run():
        tell(cost)
    if is_followed():
        logger.addHandler(JobEvents(workflow, partial(estimated, costs_s), trained_family))
    if preloading_pays():
        start_server()
    drop_default_rate_limit()


onsuccess:
    shutil.rmtree(SHARED_PHASES, ignore_errors=True)


onerror:
    # At exit, so that the cause comes after Snakemake's own account of the failure.
    atexit.register(print, f"\n{last_faults()}", file=sys.stderr)


def preloading_pays():
    """The server has this machine and this environment, and CUDA does not outlive a fork."""
    is_here = workflow.local_exec and not workflow.deployment_settings.deployment_method
    on_gpu = SETTINGS["device"] == "cuda" or "gpu" in workflow.global_resources
    scored = sum(job.rule.name == "evaluate" for job in workflow.dag.needrun_jobs())
    return is_here and not on_gpu and scored > 1


def estimated(estimate, jobs):
    waiting = [(job.rule.name, dict(job.wildcards.items())) for job in jobs]
    manifest = Path(rules.build_corpus.output.kept)
    return estimate(waiting, INPUTS, manifest, Path(rules.download.output[0]))


def cost_of_run():
    if jobs := [job for job in workflow.dag.needrun_jobs(exclude_finished=False) if job.output]:
        return estimated(forecast, jobs)


@partial(atexit.register, folder=Path.cwd())
def say_cost_of_dry_run(folder):
    """A dry run calls no hooks. Without a scheduler, its jobs could not be planned."""
    if workflow.dryrun and workflow.scheduler:
        with chdir(folder):
            if cost := cost_of_run():
                print(cost, file=sys.stderr)


def version(stage, *things, modules=(), without=()):
    """A parameter that changes with a stage's code in the package, and with the things given.

    Snakemake itself watches only the script, and only those parameters that are plain values.
    """
    code = code_digest(f"talkmotion.stages.{stage}", *modules, without=without)
    return digest_of([code, things])


def downloads():
    return Path(checkpoints.download.get().output[0]) if INPUTS.fetches else None


def after_downloads(wildcards):
    """No file. As an input, it makes a job wait whose parameters depend on what is downloaded."""
    downloads()
    return []


def download_round():
    """Changes when links are to be tried again. A job on a cluster must not see it change."""
    if INPUTS.fetches and workflow.is_main_process:
        return round_token(DOWNLOADS, INPUTS.download)
    return last_round(DOWNLOADS).token


def say_what_waits(folder):
    """The download step said so too, but that may be hours and many screens ago."""
    for notice in last_round(folder).notices:
        tell(notice, last=True)


def batch_version(wildcards):
    """Sources are watched here, not as inputs, so that any file name and any change will do."""
    sources = INPUTS.batches(downloads())[wildcards.batch]
    states = [
        (source.name, choices(source), [] if INPUTS.synthetic else file_states(files_of(source)))
        for source in sources
    ]
    return version("track", states, modules=sorted({kind_of(source).module for source in sources}))


def transcripts_version(wildcards):
    sources = [] if INPUTS.synthetic else INPUTS.batches(downloads())[wildcards.batch]
    found = [(source, transcript_of(source)) for source in sources]
    states = [(source.speaker, path.name, file_states([path])) for source, path in found if path]
    states += [source.transcript_text for source in sources if source.transcript_text]
    return version("align", states, whisper_state(whisper_model(wildcards)))


def whisper_model(wildcards):
    """Fetched while planning: so it is tried once a run, and labels follow when it arrives."""
    sources = [] if INPUTS.synthetic else INPUTS.batches(downloads())[wildcards.batch]
    if all(map(has_transcript, sources)):
        return None
    return whisper_folder(SETTINGS["phones"]["whisper"], fetch=not workflow.dryrun)


def alignments(wildcards):
    target = REGISTRY.get(wildcards.name)
    if wildcards.name != "phones" and not (target and target.aligned):
        return []
    return expand(rules.align.output, batch=sorted(INPUTS.batches(downloads())))


def corpus_version(wildcards):
    """Paths are left out, so that moving the videos, or spelling their folder anew, reruns nothing.

    So are speakers and splits, which only the protocol reads.
    """
    found = INPUTS.catalogue(downloads())
    paths = dict.fromkeys(("path", "motion_path", "sound_path", "sound_beside"))
    paths |= dict.fromkeys(("transcript_path", "transcript_text"))
    described = [replace(source, speaker="", split="", **paths) for source in found.sources]
    return version("clips", described, found.skipped)


def of_sources(field):
    values = {s.name: getattr(s, field) for s in INPUTS.catalogue(downloads()).sources}
    return {name: value for name, value in values.items() if value}


def places():
    return INPUTS.places(downloads() if SETTINGS["speakers"]["each"] else None)


def place_of(wildcards):
    """The fold whose data a job makes."""
    if found := [place for place in places() if place.folder == wildcards.fold]:
        return found[0]
    folders = ", ".join(f"results/data/{place.folder}" for place in places()[:3])
    refuse(f"results/data/{wildcards.fold}: the config has no such fold. Its data is in {folders}.")


def fold_manifest(wildcards):
    return str(place_of(wildcards).manifest(RESULTS))


def trained_place(wildcards):
    """The fold that a job trains, which its speaker and its seed tell."""
    number = PLAN.fold_of(wildcards.run, int(wildcards.seed))
    for place in places():
        if (place.speaker_folder, place.number) == (wildcards.speaker, number):
            return place
    known = f"results/runs/{wildcards.run}/{places()[0].speaker_folder}"
    refuse(f"results/runs/{wildcards.run}/{wildcards.speaker}: its models are in {known}.")


def trained_files(pattern, run, place):
    """One for each of the fold's seeds."""
    seeds = PLAN.seeds(run, place.number)
    return expand(pattern, run=PLAN.home(run), speaker=place.speaker_folder, seed=seeds)


def first_files(pattern, run):
    """That of each fold's first seed."""
    return {place: trained_files(pattern, run, place)[0] for place in places()}


def made(name, parts):
    """A table or a figure of the plan. For any other, the run ends with the reason."""
    if name in PLAN.absent:
        refuse(f'"{name}" is not made, since {PLAN.absent[name]}')
    if name not in parts:
        refuse(unknown("table or figure", name, parts, "results"))
    return parts[name]


def recipe(wildcards):
    return PLAN.possible[wildcards.run].recipe


def trained_family(job):
    return recipe(job.wildcards).model if job.rule.name == "train" else ""


def family_modules(run):
    """Families are imported by name, so each run watches its own and no other."""
    if run in (None, REAL):
        return []
    own = PLAN.possible[run].recipe
    family = module_of(MODEL, own.model) or [f"talkmotion.models.{own.model}"]
    return family + family_modules(own.encoder)


def evaluation_version(wildcards):
    measures = PLAN.measures(wildcards.run)
    added = [module for measure in measures for module in module_of(METRIC, measure.metric)]
    return version("evaluate", measures, modules=family_modules(wildcards.run) + added)


def features_version(wildcards):
    return version("features", modules=module_of(FEATURES, wildcards.name))


def face_version(wildcards):
    """A new target leaves the others, and so their models, as they are."""
    own = face_target.module_of(wildcards.name)
    return version("face_target", modules=[own], without=("talkmotion.targets.registry",))


def datasets(names, splits, of=None):
    """Those of one fold, or of all. Several folds only point to the measured frames."""
    names, folds = sorted(set(names)), [place.folder for place in ([of] if of else places())]
    described = [name for name in names if name in FACE_TARGETS]
    pointed = [name for name in names if name not in described and any(folds)]
    return [
        *expand(DATASET, fold=folds, name=names, split=splits),
        *expand(ABOUT, fold=folds, name=described),
        *expand(MEASURED, name=pointed),
        *expand(FRAMES, name=pointed),
    ]


def ready_datasets(wildcards):
    if wildcards.name not in (known := [*SCALED, *FACE_TARGETS]):
        refuse(unknown("feature set or target", wildcards.name, known, "results/data"))
    return datasets([wildcards.name], SPLITS)


def manifests(wildcards):
    return [str(place.manifest(RESULTS)) for place in places()]


def training_data(wildcards):
    names = ["activity", recipe(wildcards).features, recipe(wildcards).target]
    return datasets(names, ["train", "validation"], trained_place(wildcards))


def encoder_model(wildcards):
    if encoder := recipe(wildcards).encoder:
        return expand(rules.train.output.model, **dict(wildcards.items()) | {"run": encoder})
    return []


def tuned_history(wildcards):
    seed = PLAN.tuning_seed(wildcards.run, int(wildcards.seed))
    if seed == int(wildcards.seed):
        return []
    return expand(rules.train.output.history, **dict(wildcards.items()) | {"seed": seed})


def starting_point(wildcards):
    return rules.choose_start.output if recipe(wildcards).start else []


def extra_speech(wildcards):
    if recipe(wildcards).extra_speech and INPUTS.extra_audio:
        return expand(rules.extract_extra_speech.output, name=recipe(wildcards).features)
    return []


def evaluation_data(wildcards):
    names = ["activity", HEAD, *(measure.target for measure in PLAN.measures(wildcards.run))]
    if wildcards.run != REAL:
        names += [recipe(wildcards).features, recipe(wildcards).target]
    return datasets(names, SPLITS)


def fold_models(wildcards):
    return {
        place: trained_files(rules.train.output.model, wildcards.run, place) for place in places()
    }


def table_of(wildcards):
    return made(wildcards.table, PLAN.tables)


def figure_of(wildcards):
    return made(wildcards.figure, PLAN.drawn)


def table_runs(wildcards):
    return [row.run for row in table_of(wildcards).rows if row.run]


def curve_runs(wildcards):
    if wildcards.run not in PLAN.runs:
        refuse(unknown("run", wildcards.run, PLAN.runs, "results/curves"))
    return list(PLAN.curve(wildcards.run).values())


def histories(runs):
    """For each run, those of its folds."""
    return {run: first_files(rules.train.output.history, run) for run in runs}


def history_files(runs):
    return [path for own in histories(runs).values() for path in own.values()]


def by_run(pattern, runs):
    """The file of each run, under the run's own name even where it shares another's files."""
    return {run: Path(pattern.format(run=PLAN.home(run))) for run in runs}


def by_label(runs):
    motions = by_run(rules.evaluate.output.motion, runs)
    return {PLAN.runs[run].label: path for run, path in motions.items()}


def drawn_files():
    pattern = rules.draw_figure.output[0]
    return {
        name: Path(pattern.format(figure=name, suffix=DRAWN[shown.kind]))
        for name, shown in PLAN.drawn.items()
    }


def finding(path, title):
    """Lists an output among the findings of `snakemake --report`."""
    return report(path, category="Findings", labels={"Title": title})


def table_labels(wildcards):
    return labels_of(PLAN.tables[wildcards.table])


def figure_labels(wildcards):
    return labels_of(PLAN.drawn[wildcards.figure])


def video_labels(wildcards):
    videos = (shown for paper in PLAN.papers for shown in paper.figures if shown.kind == "video")
    own = next((shown for shown in videos if wildcards.run in PLAN.homes(shown.runs)), None)
    return labels_of(own) if own else {"Paper": "", "Title": wildcards.run}


def labels_of(part):
    paper = next(paper for paper in PLAN.papers if part in (*paper.tables, *paper.figures))
    return {"Paper": paper.title, "Title": part.title}


def ratings_state():
    """Watched here, not as inputs, so that any file name will do and a removal counts too."""
    files = rating_files(Path(SETTINGS["study"]["ratings"]))
    return list(zip(files, file_states(files), strict=False))
