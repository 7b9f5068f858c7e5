import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from talkmotion.errors import TalkmotionError
from talkmotion.readers import read_motion, timecode


def codes(count, first, frames, dropped=0, mark=":"):
    """Counted one by one, as a clock does."""
    found, (second, frame) = [], first
    for _ in range(frames):
        found.append(
            f"{second // 3600 % 24:02}:{second // 60 % 60:02}:{second % 60:02}{mark}{frame:02}"
        )
        frame += 1
        if frame == count:
            second += 1
            frame = dropped if second % 60 == 0 and second % 600 else 0
    return found


def seconds(timecodes, *given, **named):
    return timecode.seconds(range(len(timecodes)), timecodes, *given, **named)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    count=st.sampled_from([12, 15, 24, 25, 30, 48, 50, 60, 100, 120]),
    second=st.sampled_from([0, 58, 59, 599, 86_399]),
    phase=st.floats(0, 0.99),
    length_s=st.floats(1.1, 4),
    with_sound=st.booleans(),
)
def test_every_rate_is_read_from_the_file(count, second, phase, length_s, with_sound):
    frames = int(length_s * count)
    timecodes = codes(count, (second, int(phase * count)), frames)
    found = seconds(timecodes, frames / count if with_sound else None)
    np.testing.assert_allclose(found, np.arange(frames) / count, atol=1e-9)


@pytest.mark.parametrize("mark", ":;")
@pytest.mark.parametrize("count", [30, 60])
@pytest.mark.parametrize("first", [59, 535])
def test_dropped_numbers_leave_even_steps(count, mark, first):
    frames = count * (130 if first > 59 else 2) - 10
    found = seconds(codes(count, (first, 0), frames, count // 15, mark))
    np.testing.assert_allclose(found, np.arange(frames) * 1.001 / count, atol=1e-9)


def test_lost_frames_and_a_slower_camera_keep_their_times():
    whole = np.array(codes(60, (7, 0), 300))
    for kept in (np.arange(0, 300, 4), np.flatnonzero(np.random.default_rng(0).random(300) < 0.8)):
        np.testing.assert_allclose(seconds(whole[kept]), (kept - kept[0]) / 60)


def test_the_sound_decides_where_the_file_cannot(caplog):
    within_a_second = codes(25, (3, 0), 20)
    assert seconds(codes(15, (3, 0), 14), 14 / 15)[-1] == pytest.approx(13 / 15)
    with pytest.raises(TalkmotionError, match=r"20 or 24 or 25 .* motion_files\.timecode_fps"):
        seconds(within_a_second, 5)
    assert seconds(within_a_second)[-1] == pytest.approx(19 / 60) and "read as 60" in caplog.text
    assert seconds(within_a_second, fps=25)[-1] == pytest.approx(19 / 25)
    with pytest.raises(TalkmotionError, match="counts to frame 19"):
        seconds(within_a_second, fps=15)
    kept = np.r_[0:50, 60:90]
    np.testing.assert_allclose(seconds(np.array(codes(60, (3, 0), 90))[kept], 1.5), kept / 60)


def test_a_long_sound_shows_a_television_rate():
    timecodes = codes(30, (0, 0), 18_000)
    assert seconds(timecodes, 600.6)[-1] == pytest.approx(17_999 * 1.001 / 30)
    assert seconds(timecodes, 600)[-1] == pytest.approx(17_999 / 30)


def test_decimal_commas_are_read_or_named(tmp_path):
    text = "success, timestamp, pose_Tx, pose_Ty, pose_Tz, pose_Rx, pose_Ry, pose_Rz\n"
    text += "".join(f"1, 0,{n}, 1,5, 2,5, 480,2, 0,0{n}, -0,05, 0,01\n" for n in range(9))
    (tmp_path / "a.csv").write_text(text)
    assert read_motion(tmp_path / "a.csv").rotation_rad[2].tolist() == [0.02, -0.05, 0.01]
    (tmp_path / "a.csv").write_text(text.replace(" ", ""))
    with pytest.raises(TalkmotionError, match="decimal commas"):
        read_motion(tmp_path / "a.csv")
