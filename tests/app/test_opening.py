from itertools import permutations

import numpy as np
import pytest

import ecgcore


@pytest.mark.parametrize("order", list(permutations(["hea", "dat", "atr"])), ids="-".join)
def test_a_records_files_open_one_after_another_in_any_order(empty_app, samples, order):
    for suffix in order:
        empty_app.drop(samples / f"simulated.{suffix}")
    assert empty_app.asks is None
    assert empty_app.state.record.name == "simulated"
    assert empty_app.state.record.annotations is not None


def test_the_missing_file_is_named(empty_app, samples):
    empty_app.drop(samples / "simulated.hea")
    assert "Still missing: <b>simulated.dat" in empty_app.html("notice")


def test_a_whole_record_is_not_mixed_with_files_that_were_waiting(empty_app, samples):
    empty_app.drop(samples / "simulated.hea")
    empty_app.drop(samples / "timed.csv")
    assert (empty_app.asks, empty_app.state.record.name) == (None, "timed")


def test_late_annotations_keep_the_corrections(empty_app, samples):
    empty_app.drop(samples / "simulated.hea", samples / "simulated.dat")
    empty_app.do("relabel", label="Q")
    empty_app.drop(samples / "simulated.atr")
    assert empty_app.labels[0] == "Q"
    assert "Reference" in empty_app.html("beat")


def test_a_missing_rate_is_asked_for_until_it_is_a_number(app, samples):
    app.drop(samples / "untimed.txt")
    assert (app.asks, app.state.record.name) == ("rate", "simulated")
    app.do("answer", fs="fast")
    assert app.asks == "rate"
    assert "is not a number" in app.html("notice")
    app.do("answer", fs="250,0")
    assert (app.asks, app.state.record.name, app.state.record.fs) == (None, "untimed", 250)


def test_a_rate_too_low_to_analyse_can_be_corrected(app, samples):
    app.drop(samples / "untimed.txt")
    app.do("answer", fs="25")
    assert 'name="fs"' in app.html("notice")
    app.do("answer", fs="250")
    assert app.state.record.name == "untimed"


def test_several_records_give_a_choice(app, samples):
    app.drop(samples / "timed.csv", *samples.glob("simulated.*"))
    name = next(choice for choice in app.state.notice.choices if "timed" in choice)
    app.do("answer", name=name)
    assert app.state.record.name == "timed"


def test_what_was_inferred_can_be_corrected(app):
    app.do("correct", fs="300", ecg_leads=["1"], unit="")
    assert (app.state.record.fs, app.state.record.ecg_leads) == (300, [1])


def test_a_bad_file_leaves_the_record_in_place(app, tmp_path):
    before = app.state.analysis
    (tmp_path / "letter.txt").write_text("Dear colleague,\nthis is no ECG.\n")
    app.drop(tmp_path / "letter.txt")
    assert app.asks == "error"
    assert app.state.analysis is before


def test_cancelling_leaves_the_record_in_place(app, samples):
    app.cancelling = True
    app.drop(samples / "timed.csv")
    assert "Cancelled" in app.html("notice")
    assert app.state.record.name == "simulated"


def test_unsaved_corrections_are_not_replaced_without_asking(app, samples):
    app.do("relabel", label="Q")
    app.drop(samples / "timed.csv")
    assert (app.asks, app.labels[0]) == ("unsaved", "Q")
    app.do("discard")
    assert app.state.record.name == "timed"


@pytest.mark.parametrize("order", ["review first", "record first", "together"])
def test_a_saved_review_reopens_with_the_rate_that_was_given(app, samples, tmp_path, order):
    record, review = samples / "untimed.txt", tmp_path / "untimed.review.json"
    app.drop(record)
    app.do("answer", fs="250")
    app.do("relabel", label="Q")
    app.do("save")
    review.write_bytes(app.downloads[review.name])
    app.drop(*samples.glob("simulated.*"))
    drops = {"review first": [[review], [record]], "record first": [[record], [review]]}
    for files in drops.get(order, [[record, review]]):
        app.drop(*files)
    assert (app.asks, app.state.record.name, app.labels[0]) == (None, "untimed", "Q")


def test_another_records_review_is_not_applied(app, samples, tmp_path):
    app.do("relabel", label="Q")
    app.do("save")
    review = tmp_path / "simulated.review.json"
    review.write_bytes(app.downloads[review.name])
    app.drop(samples / "timed.csv", review)
    assert (app.asks, app.state.record.name) == ("error", "timed")
    assert "Q" not in app.labels


def test_the_page_shows_what_the_library_finds(app, samples):
    expected = ecgcore.analyze(ecgcore.read_record(samples / "simulated.hea")).beats
    np.testing.assert_array_equal(app.state.analysis.beats.sample, expected.sample)
    assert app.labels == "".join(expected.label)


def test_the_last_records_files_are_released(app, samples):
    app.drop(samples / "timed.csv")
    released = [fields["folder"] for kind, fields in app.posts if kind == "release"]
    assert released == [str(app.folder / "mount0")]


def test_a_review_laid_on_an_example_makes_it_the_visitors(empty_app, samples, tmp_path):
    empty_app.drop(*samples.glob("simulated.*"), origin="example")
    empty_app.do("save")
    review = tmp_path / "simulated.review.json"
    review.write_bytes(empty_app.downloads[review.name])
    empty_app.drop(review)
    assert empty_app.posts[-1][1]["origin"] == "visitor"
