"""The review page in Chromium, and what the sheet that it saves does to the next run."""

import csv
import io
import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from filming import RATE_HZ, film, talk
from PIL import Image
from planted import write_source, write_take
from running import build_corpus
from viewers import opened

from talkmotion.corpus.manifest import SPLIT_GAP, Clip, Corpus, Recording, Rejection
from talkmotion.review import page as review_page
from talkmotion.review.mosaic import CELL_PX
from talkmotion.review.spans import spans_by_source
from talkmotion.review.thumbnails import MARK_RGB
from talkmotion.stages import review

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("review_page")]

ODD = ["=1+1 <img src=x onerror=alert(1)>", '# "a", b; <!--<script> 头']
SHEET = (
    "source;speaker;drop;offset;# mine\n"
    "plain.csv;</script><b>Ann;0,5-1,125;-0,125;=checked\n"
    "missing.mp4;Bob;;;\n"
)


def reviewed(folder, sheet):
    found, corpus = build_corpus(folder, sheet)
    results = folder / "results"
    page = results / "corpus/review.html"
    review.run(found, sheet, results / "corpus/corpus.json", results / "tracks", page)
    return page, corpus, {source.name: source for source in found.sources}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A video whose face is on the right, stalls, and gives way to blue; and some motion files."""
    folder = tmp_path_factory.mktemp("review")
    videos = folder / "videos"
    for seed, name in enumerate(["plain", *ODD]):
        write_source(videos, name, seed)
    write_take(videos, "face", 7, head=False)
    sound, _ = soundfile.read(videos / "face.wav")
    soundfile.write(videos / "face.wav", sound * (np.arange(len(sound)) < 2 * RATE_HZ), RATE_HZ)
    shown, said = talk()
    shown[45:58], shown[85:] = shown[45], (0, 0, 200)
    film(videos / "talk.mp4", np.concatenate([0 * shown[:, :, :160], shown], axis=2), said)
    (folder / "sheet.csv").write_text(SHEET)
    reviewed(folder, folder / "sheet.csv")
    return folder


def source(page, name):
    return page.locator("section").filter(has=page.get_by_role("heading", name=name, exact=True))


def press(page, name, caption, button):
    source(page, name).locator("figure", has_text=caption).get_by_text(button, exact=True).click()


def shown_states(page):
    """For each source, the colour of its timeline at every tenth of a second."""
    return page.evaluate(
        """() => Object.fromEntries([...document.querySelectorAll("section:has(.bar)")].map(s => {
            const parts = [...s.querySelectorAll(".bar i")];
            const at = share => parts.findLast(i => parseFloat(i.style.left) <= 100 * share);
            const states = Array.from({length: 40}, (_, n) => at((n + 0.45) / 40).className);
            return [s.querySelector("h2").textContent, states];
        }))"""
    )


def states(corpus, name):
    clips = [clip for clip in corpus.clips if clip.source == name]
    times_s = (np.arange(40) + 0.45) / 40 * corpus.recordings[name].duration_s
    inside = [next((c for c in clips if c.start_s <= at < c.end_s), None) for at in times_s]
    return [("face" if clip.face_only else "kept") if clip else "dropped" for clip in inside]


def save(page, path):
    with page.expect_download() as download:
        page.get_by_text("Save the sheet", exact=True).click()
    download.value.save_as(path)
    return path


def test_each_span_has_its_reason_and_its_own_picture_with_the_face_marked(folder):
    with opened(folder / "results/corpus/review.html") as page:
        assert {f"{name}.csv" for name in ODD} <= set(page.locator("h2").all_text_contents())
        assert source(page, "plain.csv").locator("small").first.text_content().startswith("</scr")
        assert "there is no file" in source(page, "missing.mp4").text_content()
        cards = source(page, "talk.mp4").locator("figure")
        reasons = cards.locator("figcaption b").all_text_contents()
        assert reasons[:3] == ["Kept", "Dropped: frozen picture", "Dropped: too short"]
        assert cards.locator("img").count() == len(reasons)
        kept, blue = (
            np.asarray(Image.open(io.BytesIO(card.locator("img").screenshot())).convert("RGB"), int)
            for card in (cards.first, cards.nth(reasons.index("Dropped: no face")))
        )
        assert cards.nth(reasons.index("Dropped: no face")).locator("button").count() == 0
        assert cards.first.locator("polyline").count() == 3
    marked = [np.nonzero(np.abs(image - MARK_RGB).max(axis=2) < 60)[1] for image in (kept, blue)]
    # The face's middle is at 320 of 480 pixels.
    assert (marked[0].min() + marked[0].max()) / 2 == pytest.approx(CELL_PX[0] * 2 / 3, abs=6)
    assert len(marked[1]) == 0 and np.abs(blue[56, 120] - (0, 0, 200)).max() < 20


def test_the_saved_sheet_changes_the_next_run_as_the_page_showed(folder, tmp_path):
    work = shutil.copytree(folder, tmp_path / "work")
    before = Corpus.load(work / "results/corpus/corpus.json")
    with opened(work / "results/corpus/review.html") as page:
        press(page, "talk.mp4", "frozen picture", "Keep")
        press(page, "plain.csv", "dropped in the sources sheet", "Keep")
        press(page, "face.csv", "no speech", "Keep")
        for name in ODD:
            press(page, f"{name}.csv", "Kept", "Drop")
        press(page, "face.csv", "head rotation off", "Drop")
        press(page, "face.csv", "Dropped by you", "Undo")
        promised, sheet = shown_states(page), save(page, work / "reviewed-sources.csv")
    _, after, sources = reviewed(work, sheet)
    assert promised == {name: states(after, name) for name in sources}
    assert all(promised[name] != states(before, name) for name in sources)
    plain = sources["plain.csv"]
    assert (plain.speaker, plain.offset_s) == ("</script><b>Ann", -0.125)
    cells = [cell for row in csv.reader(io.StringIO(sheet.read_text("utf-8-sig"))) for cell in row]
    assert {"missing.mp4", "'=checked"} <= set(cells) and not any(c[:1] == "=" for c in cells)


def test_a_dropped_source_leaves_no_clip_and_comes_back_when_that_is_undone(tmp_path):
    for seed, name in enumerate("ab"):
        write_source(tmp_path / "videos", name, seed, seconds=60)
    path, before, _ = reviewed(tmp_path, None)
    assert any(lost.source == "a.csv" and lost.reason == SPLIT_GAP for lost in before.rejected)
    with opened(path) as page:
        for card in source(page, "a.csv").locator("figure.kept").element_handles():
            card.query_selector("text=Drop").click()
        source(page, "b.csv").get_by_text("Drop all").click()
        sheet = save(page, tmp_path / "first.csv")
    path, dropped, _ = reviewed(tmp_path, sheet)
    assert dropped.clips == []
    with opened(path) as page:
        page.locator("#reason").select_option("changed")
        assert page.locator("figcaption b").count() == 2
        page.get_by_text("Undo these").click()
        sheet = save(page, tmp_path / "second.csv")
    _, undone, sources = reviewed(tmp_path, sheet)
    assert undone.clips == before.clips and not any(s.keep or s.drop for s in sources.values())


def test_all_spans_of_a_reason_are_kept_and_the_decision_shows_afterwards(folder, tmp_path):
    work = shutil.copytree(folder, tmp_path / "work")
    with opened(work / "results/corpus/review.html") as page:
        page.locator("#reason").select_option("frozen picture")
        page.get_by_text("Keep these").click()
        page.locator("#reason").select_option("")
        source(page, "face.csv").get_by_text("Keep all").click()
        sheet = save(page, work / "first.csv")
    path, kept, _ = reviewed(work, sheet)
    assert "frozen picture" not in {lost.reason for lost in kept.rejected}
    assert kept.kept_s()["face.csv"] == pytest.approx(4, abs=0.05)
    with opened(path) as page:
        press(page, "talk.mp4", "asked for in the sources sheet", "Undo")
        sheet = save(page, work / "second.csv")
    assert "frozen picture" in {lost.reason for lost in reviewed(work, sheet)[1].rejected}


def test_a_picture_steps_through_its_span_under_the_pointer(folder):
    with opened(folder / "results/corpus/review.html") as page:
        image = source(page, "talk.mp4").locator("img").first
        middle = image.screenshot()
        page.clock.install()
        page.clock.pause_at(2**31)
        image.hover()
        first = image.screenshot()
        page.clock.run_for(750)
        assert len({first, middle, image.screenshot()}) == 3


def test_two_thousand_sources_come_a_page_at_a_time(tmp_path):
    names = [f"talk {number:04}.mp4" for number in range(2000)]
    tracked = Recording("", "k", 20.0, tracked_s=[[0, 20]])
    recordings = {name: replace(tracked, name=name) for name in names}
    clips = [Clip("", name, at, at + 3, "train") for name in names for at in range(0, 20, 4)]
    lost = [Rejection(c.source, c.end_s, c.end_s + 1, "no speech") for c in clips]
    lost[-1] = replace(lost[-1], reason="face covered")
    corpus = Corpus(recordings, clips, lost, [], [], False, "")
    mosaic = tmp_path / "review" / "k.0.jpg"
    mosaic.parent.mkdir()
    noise = np.random.default_rng(0).integers(255, size=(2 * CELL_PX[1], 8 * CELL_PX[0]))
    Image.fromarray(noise.astype(np.uint8)).save(mosaic)
    mosaics = dict.fromkeys(names, (mosaic,))
    text = review_page.render(corpus, [], spans_by_source(corpus), mosaics, [], None)
    (tmp_path / "review.html").write_text(text, "utf-8")
    assert len(text) < 2_000_000
    with opened(tmp_path / "review.html", [mosaic]) as page:
        assert page.locator("section").count() == 20
        page.wait_for_function("() => document.images[0].naturalWidth > 0")
        page.get_by_text("Next", exact=True).click()
        press(page, names[20], "0:00.00 to", "Drop")
        page.select_option("#reason", "face covered")
        assert page.locator("h2").all_text_contents() == [names[-1]]
        press(page, names[-1], "face covered", "Keep")
        page.select_option("#reason", "")
        page.fill("#search", "K 1234")
        assert page.locator("h2").all_text_contents() == [names[1234]]
        rows = save(page, tmp_path / "saved.csv").read_text("utf-8-sig").splitlines()
    assert list(csv.reader(rows[1:])) == [[names[20], "", "0-3"], [names[-1], "19-20", ""]]
