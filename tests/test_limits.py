"""Files and folders that cannot be used end in one line, before they take time or memory."""

import io
import json
import os
import resource
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from local_site import FINE, STALL, LocalSite
from running import command, prepare, run

from talkmotion import schema
from talkmotion.cli import main
from talkmotion.config import file_layer, load_config
from talkmotion.errors import TalkmotionError
from talkmotion.models.trained import Trained
from talkmotion.readers.importer import read_motion
from talkmotion.runner.job import INTERRUPTED
from talkmotion.runner.launch import launch
from talkmotion.storage import load_arrays, save_arrays

LINEAR = Path(__file__).parent / "releases/0.3.1/models/linear.npz"
MERGES = "a0: &a0 {x: 1}\n" + "".join(
    f"a{n}: &a{n} {{<<: [{', '.join([f'*a{n - 1}'] * 9)}]}}\n" for n in range(1, 12)
)
CHAIN = "a0: &a0 [1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 99))
CONFIGS = {
    "indented": ("".join(" " * n + "a:\n" for n in range(900)), "line 33: it is nested deeper"),
    "chain": (CHAIN, "line 32: it is nested deeper"),
    "loop": ("seed: 1\npapers: &p [a, [*p]]", r'line 2: the alias "\*p" stands inside'),
    "merges": (MERGES, "passes the limit of 100,000 values"),
    "large": ("# " + "x" * 2**20, "larger than 1 MB"),
    "long": ("seed: " + "1:" * 90_000 + "1", "line 1: a value is longer"),
    "number": ("split: {test: " + "9" * 400 + "}", "too large"),
    "tag": ("seed: !!bool x", "not valid YAML"),
    "list": ("seed: [" + "1, " * 9000 + "]", "is not of type"),
    "empty": ("split:\n  test:\n", '"split.test": has no value. Give one, or remove its line'),
}


def one_line(error):
    text = str(error.value)
    return "\n" not in text and len(text) < 500 and "elete" not in text


@pytest.mark.parametrize(("text", "message"), CONFIGS.values(), ids=CONFIGS)
def test_a_config_past_a_limit_is_refused(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(TalkmotionError, match=f"mine.yaml.*{message}") as error:
        load_config([file_layer(tmp_path / "mine.yaml")])
    assert one_line(error)


def count(value):
    inner = [*value, *value.values()] if isinstance(value, dict) else value
    return 1 + sum(map(count, inner)) if isinstance(value, dict | list) else 1


@given(st.recursive(st.integers(), lambda x: st.lists(x, max_size=3) | x.map(lambda v: [v, v])))
def test_an_alias_counts_as_what_it_stands_for(tmp_path_factory, value):
    path, content = tmp_path_factory.getbasetemp() / "aliases.yaml", {"a": value, "b": value}
    path.write_text(yaml.safe_dump(content))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(schema, "MAX_YAML_VALUES", count(content))
        assert schema.read_yaml(path) == content
        patch.setattr(schema, "MAX_YAML_VALUES", count(content) - 1)
        with pytest.raises(TalkmotionError, match="limit"):
            schema.read_yaml(path)


def test_an_empty_text_list_or_section_is_just_empty(tmp_path):
    text = "scrape:\n  licence:\narchives:\n  licence:\n  urls:\nmodels:\n  dbn:\nruns:\n"
    (tmp_path / "mine.yaml").write_text(text)
    assert load_config([file_layer(tmp_path / "mine.yaml")]) == load_config()


def with_header(path, **changes):
    arrays, header = load_arrays(LINEAR, "model")
    save_arrays(path, "model", arrays, header | changes)


def with_member(path, shape, stated_bytes=None):
    member = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        member, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    with_header(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("more.npy", member.getvalue())
        if stated_bytes:
            archive.getinfo("more.npy").file_size = stated_bytes


HUGE = {"hidden": 10**6, "layers": 3, "context": 1}
MODELS = {
    "claims": (lambda path: with_member(path, (10**6, 10**6)), "claims more values"),
    "unpacks": (lambda path: with_member(path, (1,), 3 * 10**9), "3,000 MB, and the limit"),
    "settings": (lambda path: with_header(path, settings=[1]), '"settings" is of the wrong kind'),
    "encoder": (lambda path: with_header(path, encoder={"family": "cccae"}), "lacks 'features'"),
    "network": (lambda path: with_header(path, family="dbn", settings=HUGE), "settings pass"),
    "foreign": (lambda path: np.savez(path, weights=np.ones(3)), "holds something else"),
    "text": (lambda path: path.write_text(json.dumps({"a": 1})), "not a zip file"),
}


@pytest.mark.parametrize(("write", "message"), MODELS.values(), ids=MODELS)
def test_a_model_file_past_a_limit_or_not_ours_is_refused(tmp_path, write, message):
    write(tmp_path / "theirs.npz")
    with pytest.raises(TalkmotionError, match=rf"theirs\.npz.*{message}") as error:
        Trained.load(tmp_path / "theirs.npz")
    assert one_line(error)


@given(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_damaged_file_opens_whole_or_is_refused(tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / "damaged.npz"
    save_arrays(path, "model", {"x": np.arange(9)})
    data = bytearray(path.read_bytes())
    for place, byte in edits:
        data[place % len(data)] = byte
    path.write_bytes(data)
    try:
        arrays, _ = load_arrays(path, "model", 10**6)
    except TalkmotionError as error:
        assert str(error).startswith(str(path))
    else:
        assert all(array.tolist() == list(range(9)) for array in arrays.values())


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["c_deep.yaml", "c_self.yaml", "c_alias.yaml", "m_claims_400gb.npz", "m_no_settings.npz"],
)
def test_the_collected_cases_end_in_one_line_within_a_gigabyte(real_data, tmp_path, name):
    path = real_data.parent / "cases/limits" / name
    words = ["run", "--config"] if name[0] == "c" else ["animate", "a.wav", "-oa.csv", "--model"]
    done = subprocess.run(
        [sys.executable, "-m", "talkmotion", *words, path],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9)),
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and line.startswith(str(path))


def test_an_empty_timestamp_is_named_by_its_line(tmp_path):
    header = "frame,timestamp,success,pose_Tx,pose_Ty,pose_Tz,pose_Rx,pose_Ry,pose_Rz\n"
    rows = [f"{n},{n / 25 if n != 3 else ''},1,0,0,500,{n / 99},0,0\n" for n in range(9)]
    (tmp_path / "pose.csv").write_text(header + "".join(rows))
    with pytest.raises(TalkmotionError, match="line 5 has no timestamp"):
        read_motion(tmp_path / "pose.csv")


@pytest.mark.parametrize("locked", ["results", "results/corpus"])
def test_a_read_only_results_folder_is_named(tmp_path, locked):
    (tmp_path / "results/corpus").mkdir(parents=True)
    for folder in (tmp_path, tmp_path / "results"):
        folder.chmod(0o777)
    (tmp_path / locked).chmod(0o555)
    # Root may write anywhere, so it takes the part of the user "nobody".
    script = (
        "import os, sys; from talkmotion.runner import job; os.getuid() or os.setuid(65534)\n"
        "try: job.claim_folder()\n"
        "except job.TalkmotionError as error: sys.exit(str(error))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stderr.decode().startswith(f"{locked}: it may not be written to.")


def test_a_home_that_cannot_be_written_is_named_with_its_cure(tmp_path, monkeypatch, capsys):
    (tmp_path / "home").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home/.cache"))
    assert main(["run", "--workdir", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(str(tmp_path / "home")) and "XDG_CACHE_HOME" in line


@pytest.mark.slow
@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)], ids=["key", "kill"]
)
def test_an_interruption_ends_in_one_line_and_the_same_command_goes_on(tmp_path, send, number):
    prepare(tmp_path, sheet="links.txt", download={"pause_s": 0})
    with LocalSite() as site:
        (tmp_path / "links.txt").write_text(site.add("/a.mp4", b"video" * 10**6, [FINE, STALL]))
        with subprocess.Popen(
            command(tmp_path, "fetch"),
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            assert site.stalled.wait(120)
            while not any(part.stat().st_size for part in tmp_path.rglob("*.part")):
                assert process.poll() is None
                time.sleep(0.01)
            send(process.pid, number)
            output = process.communicate(timeout=50)[1]
        assert process.returncode == 130 and "Traceback" not in output and "Error" not in output
        assert output.splitlines()[-1] == INTERRUPTED
        run(tmp_path, "fetch")
    (video,) = tmp_path.glob("results/downloads/*.mp4")
    assert video.stat().st_size == 5 * 10**6 and site.requests[-1].first_byte > 0


def test_an_interruption_of_the_command_alone_reaches_the_workflow(monkeypatch, capfd):
    monkeypatch.setattr("talkmotion.runner.launch._GRACE_S", 0.05)
    script = (
        "import os, signal; os.write(2, b'ready'); signal.pause(); print('it was not interrupted')"
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            launch([sys.executable, "-c", script], lambda ready: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, before)
    assert capfd.readouterr() == ("", "")
