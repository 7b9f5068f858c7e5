from talkmotion.corpus.losses import losses
from talkmotion.corpus.manifest import Clip, Corpus, Recording, Rejection


def corpus_of(clips, rejected, **rules):
    recording = Recording("a", "a", 100, measured={"camera moves": 0.83, "face turned away": 52})
    clips = [Clip("a-1", "a", 0, length_s, "", *lacks) for length_s, *lacks in clips]
    rejected = [Rejection("a", 0, length_s, reason) for length_s, reason in rejected]
    return Corpus({"a": recording}, clips, rejected, [], [], False, "", rules=rules)


def test_a_large_loss_names_its_value_and_the_setting_that_applied():
    clips = [(40, "camera moves"), (30, "", "face turned away"), (10,)]
    camera, turned = losses(corpus_of(clips, [(20, "too short")], max_camera_error=0.3))
    assert camera.startswith('"camera moves" costs the head 40% of the footage (40 s).')
    assert "0.83 times" in camera and "segment.max_camera_error allows 0.3." in camera
    assert "the face 30%" in turned and "52 degrees" in turned


def test_what_the_user_left_out_is_no_loss_and_no_part_of_the_whole():
    rejected = [(80, "outside the ranges asked for"), (6, "frozen picture")]
    (loss,) = losses(corpus_of([(14,)], rejected))
    assert loss.startswith('"frozen picture" costs 30%') and "review page" in loss
