"""The quick part of the scoreboard."""
import collections

import families
import pytest
import scoreboard
from harness import SANITIZED, wilson_job

MATERIALS = [name for name, make in families.FAMILIES.items() if make.__module__ == "materials"]


@pytest.fixture(scope="module")
def examine():
    with scoreboard.Examiner() as running:
        yield running


def score(examine, name, count):
    return scoreboard.score(examine, scoreboard.draw(name, count, 1), ["wrong reliable"])


def test_no_family_has_a_wrong_reliable_and_many_a_right_one(examine):
    total = collections.Counter()
    for name in families.FAMILIES.keys() - MATERIALS:
        total += score(examine, name, scoreboard.share(name, 2 if SANITIZED else 8))
    assert total["wrong reliable"] == total["wrong gapless"] == 0
    assert total["reliable"] >= 0.35 * total["fields"]
    assert total["wrong likely"] <= 0.02 * total["fields"]


@pytest.mark.parametrize("name", MATERIALS)
def test_real_materials_get_their_integer_or_their_zero(examine, name):
    counts = score(examine, name, 1 if SANITIZED else 8)
    assert counts["reliable"] + counts["gapless"] == counts["fields"]


@pytest.mark.parametrize("name", ["white noise", "not periodic"])
def test_what_has_no_winding_number_gets_no_integer(examine, name):
    counts = score(examine, name, 30 if SANITIZED else 150)
    assert counts["undecided"] == counts["fields"]


@pytest.mark.parametrize("side", [10, 20])
@pytest.mark.parametrize("m, winding", [(-1, 0), (1, 1), (3, -2)])
def test_the_paper_s_noisy_starts_are_reliable(examine, side, m, winding):
    for seed in range(1, 3 if SANITIZED else 16):
        job = wilson_job(side, m, flow={"eta": -20, "t_end": 2})
        job["field"] |= {"noise": "random", "seed": seed}
        verdict = examine(job)
        assert (verdict["status"], verdict["winding"]) == ("reliable", winding), seed
        assert "changed_at" not in verdict["evidence"]["flow"]


def test_so_they_are_when_unitarised_before_upload(examine):
    counts = score(examine, "noisy starts unitarised", 4 if SANITIZED else 40)
    assert counts["reliable"] == counts["fields"]


@pytest.mark.skipif(SANITIZED, reason="the families cover the same code")
@pytest.mark.parametrize("unitarised, reliable, right", [(False, 115, 126), (True, 75, 115)])
def test_the_reference_fields(examine, reference, unitarised, reliable, right):
    counts = scoreboard.score(examine, scoreboard.reference_fields(reference, 1, unitarised))
    assert counts["wrong reliable"] == 0 and counts["wrong likely"] == 0
    assert counts["reliable"] >= reliable and counts["reliable"] + counts["likely"] >= right
