from dataclasses import asdict

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from talkmotion.config import file_layer, load_config
from talkmotion.corpus.segment import SegmentSettings
from talkmotion.errors import TalkmotionError
from talkmotion.experiments.loading import load_plan
from talkmotion.ingest.download.scrape import ScrapeSettings
from talkmotion.ingest.download.settings import DownloadSettings
from talkmotion.project import ROOT
from talkmotion.protocols.holdout import SplitSettings
from talkmotion.report.provenance import departures
from talkmotion.vision.settings import TrackSettings


def config(**changes):
    return load_config([("mine.yaml", changes)])


def own_plan(folder, content, **changes):
    (folder / "mine.yaml").write_text(yaml.safe_dump({"title": "Mine", **content}))
    return load_plan(config(**changes), folder)


def test_the_commented_defaults_are_the_packages_defaults():
    sections = {
        **{"track": TrackSettings, "segment": SegmentSettings, "split": SplitSettings},
        **{"download": DownloadSettings, "scrape": ScrapeSettings},
    }
    assert {name: config()[name] for name in sections} == {
        k: asdict(v()) for k, v in sections.items()
    }


@pytest.mark.parametrize("path", sorted((ROOT / "resources/configs").glob("*.yaml")))
def test_ready_configs_load_and_change_something(path):
    assert load_config([file_layer(path)]) != config()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"split": {"validaton": 0.1}}, r'"split.validaton". Did you mean "split.validation"\?'),
        ({"vidoes": "x"}, r'mine.yaml: unknown setting "vidoes". Did you mean "videos"\?'),
        ({"models": {"dbn": {"hiden": 3}}}, 'Did you mean "models.dbn.hidden"'),
        ({"models": {"dbn": {"epochs": 0}}}, '"models.dbn.epochs": 0 is less than'),
        ({"split": {"test": "much"}}, "\"split.test\": 'much' is not of type"),
        ({"split": {"test": float("nan")}}, "not a finite number"),
        ({"download": {"max_size_mb": "1,500"}}, "decimals or thousands"),
        ({"preset": "fast"}, "'fast' is not one of"),
        ({"papers": ["ding2015"]}, 'Did you mean "ding2014"'),
        ({"runs": {"ding2014_bset": {}}}, 'Did you mean "ding2014_best"'),
        ({"runs": {"ding2014_best": {"hiden": 1}}}, '"runs.ding2014_best.hidden"'),
        ({"split": {"gap_s": 3.0}}, "nikolov2020 hears 3.05 s"),
    ],
)
def test_mistakes_are_refused_by_name(changes, message):
    with pytest.raises(TalkmotionError, match=message):
        load_plan(config(**changes))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_from_notepad_means_the_same(tmp_path, encoding):
    text = "videos: 'C:\\vidéos'\r\nsplit:\r\n  test: 0,25\r\ntrack:\r\n"
    text += "models: {dbn: {rate: 1e-3}}\r\n"
    (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
    expected = config(videos="C:\\vidéos", split={"test": 0.25}, models={"dbn": {"rate": 0.001}})
    assert load_config([file_layer(tmp_path / "mine.yaml")]) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nseed: 2", "line 2.*twice"),
        ("split:\n\ttest: 1", "line 2"),
        ("- a", "setting: value"),
    ],
)
def test_broken_yaml_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(TalkmotionError, match=f"mine.yaml.*{message}"):
        file_layer(tmp_path / "mine.yaml")


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["quick", "dbn", "test", "hidden", 3]), inner, max_size=2)
    ),
)


@given(st.sampled_from(["split", "models", "seeds", "runs", "papers", "preset"]), ANYTHING)
def test_any_value_loads_or_is_refused_in_words(key, value):
    try:
        assert load_plan(config(**{key: value})).used
    except TalkmotionError as error:
        assert key in str(error)


def test_a_plain_value_wins_over_either_preset():
    assert config()["models"]["dbn"]["epochs"] < config(preset="paper")["models"]["dbn"]["epochs"]
    for preset in ("quick", "paper"):
        assert (
            config(preset=preset, models={"dbn": {"epochs": "7"}})["models"]["dbn"]["epochs"] == 7
        )


def test_departures_name_every_difference_from_the_paper_preset():
    paper = load_plan(config(preset="paper"))
    assert departures(paper, paper) == []
    changed = load_plan(config(preset="paper", runs={"lu2020_ae": {"layers": 2}}))
    assert departures(changed, paper) == [("lu2020_ae", "layers", "2", "3")]
    assert ("nikolov", "hidden", "64", "256") in departures(load_plan(config()), paper)


def test_full_has_every_run_of_paper_at_a_published_size_with_three_seeds():
    full, paper = (load_plan(config(preset=preset)) for preset in ("full", "paper"))
    assert set(full.mentioned) == set(paper.mentioned) and full.all_seeds == [0, 1, 2]
    sizes = {"hidden", "layers", "context", "topology", "code", "filter_hidden", "pool", "batch"}
    for name in paper.trained:
        ours, theirs = (plan.runs[name].recipe.settings for plan in (full, paper))
        for size in sizes & theirs.keys():
            tried = theirs[size] if isinstance(theirs[size], list) else []
            assert ours[size] in [theirs[size], *tried], (name, size)
    listed = departures(full, paper)
    assert ("all", "tune_once", "true", "false") in listed
    assert ("tang", "patience", "2", "no limit") in listed


def test_under_full_the_first_seed_chooses_a_size_for_all():
    full, paper = (load_plan(config(preset=preset, seed=5)) for preset in ("full", "paper"))
    assert [plan.tuning_seed("ding2014_fbank", 7) for plan in (full, paper)] == [5, 7]
    assert full.tuning_seed("ding2014_best", 7) == 7


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"optimiser": "adamw"}, 'Did you mean "AdamW"'),
        ({"optimiser": "SGD", "optimiser_options": {"betas": [0.9, 0.9]}}, "SGD refuses.*betas"),
        ({"optimiser_options": {"weight_decay": 0.1}}, 'but no "optimiser"'),
    ],
)
def test_a_wrong_optimiser_is_refused_before_any_job(settings, message):
    with pytest.raises(TalkmotionError, match=message):
        load_plan(config(models={"lu": settings}))


def test_a_subset_of_papers_keeps_the_baselines_and_drops_the_rest():
    plan = load_plan(config(papers=["lu2020"]))
    assert not [name for name in plan.used if name.startswith(("ding", "nikolov"))]
    assert [row.run for row in plan.tables["lu2020_table2"].rows][-2:] == ["still", "linear"]


def test_a_users_table_needs_no_python_and_shares_equal_runs(tmp_path):
    same = {"model": "dbn", "features": "fbank_e_f0", "target": "head_rotation"}
    table = {
        "title": "Mine",
        "columns": [{"label": "r", "metric": "r"}],
        "rows": [{"labels": [name], "run": name} for name in ("same", "wide")],
    }
    runs = {"same": same, "wide": same | {"settings": {"hidden": 500}}}
    plan = own_plan(tmp_path, {"runs": runs, "tables": {"mine": table}}, papers=["mine"])
    assert plan.homes(["same", "wide"]) == ["ding2014_best", "wide"]
    assert "wide" in [row.run for row in plan.tables["leaderboard"].rows]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "dnb"}, 'unknown model "dnb"'),
        ({"features": "mfcc"}, 'unknown feature set "mfcc"'),
        ({"setings": {}}, 'Did you mean "runs.mine.settings"'),
        ({"encoder": "lu2020_code_ae"}, 'its encoder reads "waveform"'),
    ],
)
def test_a_mistake_in_an_experiment_names_its_file(tmp_path, change, message):
    run = {"model": "dbn", "features": "fbank", "target": "head_rotation"} | change
    with pytest.raises(TalkmotionError, match=f"mine.yaml.*{message}"):
        own_plan(tmp_path, {"runs": {"mine": run}})


def test_with_extra_audio_no_motion_is_withheld():
    assert load_plan(config()).runs["ding2014_paired_only"].recipe.withhold == 0.44
    assert load_plan(config(extra_audio="speech")).home("ding2014_paired_only") == "ding2014_best"
