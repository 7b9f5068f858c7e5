import re

import numpy as np
import pytest
import yaml
from figures import figure, save
from hypothesis import given
from hypothesis import strategies as st
from known_motion import JAW, TIMES_S, known_animation
from viewers import played

from talkmotion.errors import TalkmotionError
from talkmotion.export.formats import check, export
from talkmotion.rigs.rig_map import Names, RigMap, write_draft


@pytest.fixture
def avatar(tmp_path):
    return save(tmp_path / "anna.glb", *figure({"jaw": None}, open="Gape", ajar="Pout No"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("jawOpen: Gap", 'no morph target "Gap". Did you mean "Gape"'),
        ("head: Eye", 'These hold that name: "LeftEye", "RightEye"'),
        ("jawOpen: Mund", 'no morph target "Mund". Its morph targets are "Gape", "Pout", "No"'),
        ("jawOpen: [Gape, Eyes/Gape]", 'no morph target "Eyes/Gape"'),
        ("jawOpn: Gape", '"jawOpn" is no weight.* Did you mean "jawOpen"'),
        ("aa: Gape", 'Did you mean "viseme_aa"'),
        ("Gape: jawOpen", "after it the avatar's own name"),
        ("head: Hed", 'no bone "Hed". Did you mean "Head"'),
        ("jaw: Gape", 'no bone "Gape"'),
        ("neck: LeftEye", 'does not hang from "LeftEye"'),
        ("jawOpen: No", "in quotes"),
        ("jawOpen: [Gape, 0.5]", "NAME: GAIN"),
        ("jawOpen: {Gape: -1}", 'gain of "Gape" is not a number from 0 to 10'),
        ("jawOpen: {Gape: .nan}", "gain"),
        ("jawOpen:\n  Gape: 0,5", "gain"),
        ("viseme_O: Gape\nviseme_oh: Pout", "given twice"),
        ("jawOpen Gape", "expected lines"),
    ],
)
def test_a_wrong_map_is_refused_before_any_work(tmp_path, avatar, text, message):
    (tmp_path / "map.yaml").write_text(text)
    with pytest.raises(TalkmotionError, match=rf"map\.yaml.*{message}"):
        check(tmp_path / "out.glb", avatar, tmp_path / "map.yaml")


def test_a_map_needs_an_avatar(tmp_path):
    with pytest.raises(TalkmotionError, match="needs an avatar"):
        check(tmp_path / "out.glb", None, tmp_path / "map.yaml")


def test_the_draft_lists_the_names_works_as_it_is_and_is_never_written_over(
    tmp_path, avatar, caplog
):
    output, draft = tmp_path / "takes" / "out.glb", tmp_path / "takes" / "anna.rig-map.yaml"
    export(output, known_animation(), avatar=avatar)
    (warning,) = caplog.messages
    assert '"Gape", "Pout", "No"' in warning and f"Fill in {draft}" in warning
    assert '#   "Pout"' in draft.read_text()
    edited = draft.read_text().replace('mouthPucker: "Pout"', 'mouthPucker: {"No": "0.5"}')
    draft.write_text(edited)
    export(output, known_animation(), avatar=avatar)
    assert draft.read_text() == edited
    caplog.clear()
    export(output, known_animation(mouthPucker=0.5), avatar=avatar, rig_map=draft)
    weights = [frame["weights"]["Face"] for frame in played([output], TIMES_S)[0]["frames"]]
    np.testing.assert_allclose(weights, [[jaw, 0, 0.25] for jaw in JAW], atol=1e-6)
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("names", "cannot"),
    [("jawOpen Odd_Kiss", "round"), ("v_aa v_oh v_ff v_th v_lips", "close"), ("A I U E O", "")],
)
def test_lips_that_cannot_close_or_round_are_named(tmp_path, caplog, names, cannot):
    source = save(tmp_path / "a.glb", *figure(open=names))
    export(tmp_path / "b.glb", known_animation(mouthPucker=0.5, mouthClose=0.1), avatar=source)
    said = re.findall(r"with which the lips (\w+)", caplog.text)
    assert said == [cannot][: len(cannot)]
    assert (tmp_path / "a.rig-map.yaml").exists() == bool(cannot)


def test_the_draft_guesses_one_way_to_open_the_mouth(tmp_path):
    source = save(tmp_path / "a.glb", *figure({"head": "Skull", "jaw": "Chin"}, open="Talk"))
    with pytest.raises(TalkmotionError, match="nothing would move"):
        export(tmp_path / "b.glb", known_animation(), avatar=source)
    draft = yaml.safe_load((tmp_path / "a.rig-map.yaml").read_text())
    assert {k: name for k, name in draft.items() if name} == {"jawOpen": "Talk", "head": "Skull"}


def test_a_map_chooses_between_two_mouths_and_turns_parts_off(tmp_path):
    source = save(tmp_path / "a.glb", *figure(open="jawOpen viseme_aa", ajar="mouthPucker"))
    maps = {"": [0.6, 0, 0], "viseme_aa: {viseme_aa: 0.5}\nhead: []": [0, 0.5, 0]}
    for number, text in enumerate(maps):
        (tmp_path / "map").write_text(text)
        export(tmp_path / f"{number}.glb", known_animation(), None, source, tmp_path / "map")
    seen = played([tmp_path / "0.glb", tmp_path / "1.glb"], [0.4, 1.6])
    for own, expected in zip(seen, maps.values(), strict=True):
        assert own["frames"][1]["weights"]["Face"] == pytest.approx(expected, abs=1e-3)
    assert [own["frames"][0]["matrices"] == own["rest"]["matrices"] for own in seen] == [0, 1]


@given(st.text(st.characters(exclude_categories=["Cs"])))
def test_any_name_comes_back_from_a_draft(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "draft.yaml"
    path.unlink(missing_ok=True)
    names = Names([text], {0: ["gape " + text.replace("e", "").replace("E", "")]}, [])
    write_draft(path, names, [])
    assert yaml.safe_load(path.read_text("utf-8"))["jawOpen"] == names.targets[0][0]
    assert RigMap.read(path, names).targets["jawOpen"] == {(0, 0): 1}
