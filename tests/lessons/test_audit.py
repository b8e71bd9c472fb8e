"""The audit assignment: every planted fault matters, and only a true repair earns the marks."""

import hashlib
import itertools

import numpy as np
import pytest
from scipy import special, stats
from test_assignments import IDS, run

import lessonlib as ll
from coursetools.grading.master import find_master
from lessonlib.course import Personal, audit, marking

WORDINGS = list(audit.WORDINGS.values())
FAULTY = [(0, 3), (1, 2), (1, 3), (0, 1), (0, 2), (2, 3)]  # for each step, which wordings
SOUND = [next(w for n, w in enumerate(WORDINGS[s]) if n not in FAULTY[s]) for s in range(6)]
STOCKS, MASTER = ll.load("stocks"), find_master("audit")


def by_the_method(prices, position, rate):
    """From the handout's words, a day at a time."""
    r = 100 * np.diff(np.log(prices.to_numpy()))
    variance = [r.var()]
    for each in r[:-1]:
        variance.append(0.94 * variance[-1] + 0.06 * each**2)
    sigma = np.sqrt(variance)
    past = np.lib.stride_tricks.sliding_window_view(r / sigma, 500)[-501:-1]
    var = -sigma[-500:] * np.quantile(past, 0.01, axis=1)
    x = (r[-500:] < -var).sum()
    pof = 2 * (special.xlogy(x, x / 5) + (500 - x) * np.log((500 - x) / 495))
    multiplier = 4 if stats.chi2.sf(pof, 1) < 0.05 else 3
    return multiplier * var[-60:].mean() * 10**0.5 / 100 * position / rate


def faults_of(student):
    steps = audit.steps(Personal(student, "audit"))
    return [s + 1 for s in range(6) if WORDINGS[s].index(steps[s]) in FAULTY[s]]


def test_on_every_sample_each_fault_moves_the_capital_and_no_sound_wording_does():
    trials = [
        (audit.function([*SOUND[:step], wording, *SOUND[step + 1 :]]), n in FAULTY[step])
        for step in range(6)
        for n, wording in enumerate(WORDINGS[step])
    ]
    for share, end in (each.split(":") for each in audit.SAMPLES.split()):
        prices = STOCKS[share].loc[:end].tail(1501)
        right = by_the_method(prices, 1e6, 1.1)  # the rate nearest to 1 that a student gets
        for function, is_faulty in trials:
            move = abs(function(prices, 1e6, 1.1) / right - 1)
            assert move > 0.05 if is_faulty else move < 1e-9, (share, end)


def test_a_draft_has_two_to_four_faults_and_a_wordings_frequency_is_no_clue():
    digits = np.array([list(map(int, each)) for each in audit.EDITIONS.split()])
    faulty = np.array([np.isin(digits[:, step], FAULTY[step]) for step in range(6)])
    assert set(faulty.sum(axis=0)) == {2, 3, 4}
    assert np.abs(faulty.mean(axis=1) - 0.5).max() < 0.06


def test_the_drafts_never_change():
    """Handouts depend on them."""
    text = repr((audit.WORDINGS, audit.EDITIONS.split(), audit.SAMPLES.split()))
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == "0debf0ff1861"


def test_the_handout_holds_no_line_of_any_draft():
    text = "\n".join(cell.source for cell in MASTER.released.cells)
    assert not [line for each in WORDINGS for line in "\n".join(each).split("\n") if line in text]


@pytest.mark.parametrize("student", IDS[:5])
def test_only_a_true_repair_earns_the_marks(student):
    faults, steps = faults_of(student), audit.steps(Personal(student, "audit"))
    tests = {}
    for question in MASTER.tests:
        names = run(MASTER, student, only=question)[question].answers
        tests[question] = names["hidden"]
    assert names["faulty_steps"] == faults

    def earned(question, **answers):
        tests[question].__globals__.update(answers)
        return marking.mark(tests[question]).total

    def keeping(*kept):
        return [steps[s] if s + 1 in kept else SOUND[s] for s in range(6)]

    assert earned("mend", mended=by_the_method) == 30
    assert earned("mend", mended=audit.function(steps)) == 0
    assert earned("mend", mended=audit.function(keeping(faults[0]))) == 15
    assert earned("mend", mended=lambda *_: names["with_only"](None)) == 0  # a typed number
    for old, new in [
        ("(returns.shift() **", "(returns.shift(2) **"),
        ("quantile(0.99).shift()", "quantile(0.99).shift(100)"),
        ("3 if statistic", "3 if 0 * statistic"),
        ("3 if statistic", "3 if 99 + statistic"),
        *((SOUND[s], WORDINGS[s][FAULTY[s][0]]) for s in range(6) if s + 1 not in faults),
    ]:
        overdone = audit.function([code.replace(old, new) for code in SOUND])
        assert earned("mend", mended=overdone) == 0, new

    assert earned("find", faulty_steps=set(faults)) == 20
    assert earned("find", faulty_steps=[str(each) for each in reversed(faults)]) == 20
    for size in (0, 1, 5, 6):
        for guess in itertools.islice(itertools.combinations(range(1, 7), size), 2):
            errors = len(set(guess) ^ set(faults))
            assert earned("find", faulty_steps=list(guess)) == (10 if errors == 1 else 0)

    prices = names["fault_prices"]
    assert earned("analysis", fault_prices={s: round(x) for s, x in prices.items()}) == 30
    assert earned("analysis", fault_prices={s: -x for s, x in prices.items()}) == 15
    assert earned("analysis", fault_prices=dict.fromkeys(range(1, 7), 0)) == 0
