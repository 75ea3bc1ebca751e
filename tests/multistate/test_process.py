import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import actsc454 as ac
from tests.multistate.examples import SICKNESS, D, H, S, sickness, spells

EDGES = [0, 1, 2.5, np.inf]
rate = st.floats(0.01, 3)
banded = st.fixed_dictionaries({pair: st.lists(rate, min_size=3, max_size=3) for pair in SICKNESS})


def test_illness_and_death_by_hand():
    process = ac.markov_process({(H, S): 0.1, (H, D): 0.1, (S, D): 0.5})
    sick = (np.exp(-0.4) - np.exp(-1)) / 3
    assert_allclose(process.probabilities(2).loc[H], [np.exp(-0.4), sick, 1 - np.exp(-0.4) - sick])
    assert_allclose(process.probabilities(np.inf), [[0, 0, 1]] * 3)
    assert_allclose(process.occupancy([2, 0], state=S)[S], [np.exp(-1), 1])
    price = process.price(np.inf, np.expm1(0.05), annuities={S: 11}, lump_sums={(H, S): 10})
    assert_allclose([price.premium_annuity, price.benefits, price.premium], [4, 8 + 4, 3])
    assert price.se.tolist() == [0, 0, 0]


def test_a_price_at_negative_interest_needs_a_term():
    process, interest = ac.markov_process({(H, D): 0.01}), np.expm1(-0.03)
    price = process.price(10, interest, lump_sums={(H, D): 100})
    assert_allclose([price.premium_annuity, price.premium], [np.expm1(0.2) / 0.02, 1])
    with pytest.raises(ac.DataError, match="negative rate of interest, give a finite term"):
        process.price(np.inf, interest, lump_sums={(H, D): 100})


def test_equal_eigenvalues():
    process = ac.markov_process({(1, 2): 1, (2, 3): 1})
    assert_allclose(process.probabilities(2).loc[1, 2], 2 * np.exp(-2))


def test_a_law_of_mortality_as_an_intensity():
    law = ac.mortality("gompertz", alpha=-10, beta=0.1)
    process = ac.markov_process({(H, D): law.mu})
    price = process.price(70, 0.04, age=60, lump_sums={(H, D): 1})
    assert_allclose(price.premium_annuity, law.annuity(60, 0.04), rtol=1e-9)


@settings(max_examples=30)
@given(rates=banded, age=st.floats(0, 3), s=st.floats(0, 3), t=st.floats(0.01, 3))
def test_identities(rates, age, s, t):
    process = ac.markov_process(rates, EDGES)
    whole = process.probabilities(s + t, age).to_numpy()
    parts = process.probabilities(s, age).to_numpy() @ process.probabilities(t, age + s).to_numpy()
    assert_allclose(whole, parts, atol=1e-12)
    assert_allclose(process.expected_time(t, age).sum(axis=1), t)
    # 1 = delta a + A + v^t (chance of being alive), for any way of dying.
    price = process.price(t, 0.05, age, H, lump_sums={(H, D): 1, (S, D): 1}, premiums_in=[H, S])
    endowment = (1 - process.probabilities(t, age).loc[H, D]) / 1.05**t
    assert_allclose(np.log(1.05) * price.premium_annuity + price.benefits + endowment, 1)
    for_ever = process.expected_time(age=age).iloc[:2, :2]
    assert_allclose(for_ever, process.expected_time(5000, age).iloc[:2, :2], rtol=1e-9)


def test_the_forward_equations_agree_with_the_matrix_exponential_across_jumps():
    steps = ac.markov_process(SICKNESS | {(H, S): [0.1, 2, 0.5]}, EDGES)
    function = {(H, S): lambda x: 0.1 if x < 1 else 2 if x < 2.5 else 0.5}
    solved = ac.markov_process(SICKNESS | function, EDGES)
    assert_allclose(solved.occupancy([4, 1], 0.5), steps.occupancy([4, 1], 0.5), rtol=1e-9)


def test_simulated_lives_follow_the_probabilities_and_the_seed():
    process = ac.markov_process(SICKNESS | {(H, S): [0.1, 2, 0], (H, D): [0.1, 0, 0]}, EDGES)
    rows = process.simulate(4000, 4, age=0.5, seed=3)
    estimate, terms = ac.aalen_johansen(sickness(rows)), np.array([0.4, 1, 3.9])
    gaps = estimate.probabilities(0.5 + terms).to_numpy() - process.occupancy(terms, 0.5).to_numpy()
    assert (abs(gaps) < 3 * estimate.se(0.5 + terms)).all(axis=None)
    assert rows.equals(process.simulate(4000, 4, age=0.5, seed=3))


def test_misuse_of_a_process():
    process, ageing = ac.markov_process(SICKNESS), ac.markov_process({(H, D): lambda x: 60 - x})
    for call, message in [
        (lambda: ac.markov_process({(H, D): -1}), "healthy -> dead must be a finite number"),
        (lambda: ac.markov_process({(H, D): [1, 2]}, [0, 1]), "has 2 values"),
        (lambda: ageing.probabilities(1), "give the life's age"),
        (lambda: ageing.probabilities(1, age=61), "healthy -> dead at age 61 must be"),
        (lambda: ageing.expected_time(age=50), "need a finite term"),
        (lambda: ac.markov_process({(H, S): 1, (S, H): 1}).expected_time(), "for ever"),
        (lambda: process.occupancy([1, -1]), "0 or more"),
        (lambda: process.price(1, 4, annuities={S: 1}), "such as 0.04"),
        (lambda: process.price(1, 0.04), "Give a benefit"),
        (lambda: process.price(1, 0.04, annuities={"ill": 1}), "must be one of"),
        (lambda: process.price(1, 0.04, lump_sums={S: 1}), "is not a transition"),
        (lambda: process.price(np.inf, 0, annuities={D: 1}), "for ever"),
        (lambda: process.price(1, 0, state=D, annuities={D: 1}, premiums_in=[H]), "never be in"),
        (lambda: process.price(1, 0, annuities={S: 1}).simulate(), "need a fit"),
        (lambda: process.simulate(3, [1, 2]), "one for each of the 3"),
        (lambda: process.simulate(3, np.inf), "finite"),
    ]:
        with pytest.raises(ac.DataError, match=message):
            call()


def test_aalen_johansen_by_hand():
    estimate = ac.aalen_johansen(sickness())
    twelfths = [[4, 4, 4], [2, 6, 4], [5, 3, 4], [5, 0, 7]]  # at 61, 62, 62.5 and 63.5
    assert_allclose(12 * estimate.table, twelfths)
    assert_allclose(estimate.se(61), np.sqrt(2 / 27))
    assert_allclose(12 * estimate.expected_time(63), [19.5, 8.5, 8])
    assert_allclose(
        ac.aalen_johansen(sickness(), start=62, state=S).probabilities(64), [0.5, 0, 0.5]
    )
    mixed = ac.aalen_johansen(sickness(), start=62)
    assert_allclose([mixed.probabilities(62)[S], mixed.se(62)[S]], [2 / 3, np.sqrt(2 / 27)])


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 2)), max_size=20))
def test_competing_causes_share_out_the_kaplan_meier_curve(lives):
    exit, cause = np.array([*lives, (3, 1)]).T
    estimate, times = ac.cumulative_incidence(exit, cause), np.arange(7)
    p, overall = estimate.probabilities(times), ac.kaplan_meier(exit, cause > 0)
    assert_allclose(p.sum(axis=1), 1)
    assert_allclose(p["event-free"], overall.survival(times), atol=1e-14)
    assert_allclose(estimate.se(times)["event-free"], overall.se(times), atol=1e-7)
    assert (p[1] <= 1 - ac.kaplan_meier(exit, cause == 1).survival(times) + 1e-14).all()


def test_named_causes_and_late_entry():
    estimate = ac.cumulative_incidence([2, 3, 3], ["lapse", "death", "censored"], entry=[0, 0, 2])
    assert estimate.probabilities(3).to_dict() == {"event-free": 0.25, "death": 0.25, "lapse": 0.5}


def test_times_about_which_the_histories_say_nothing():
    with pytest.warns(ac.DataWarning, match="Nobody is at risk just before 2"):
        ac.aalen_johansen(sickness(spells((1, 0, 1, H, None), (2, 2, 3, H, D))))
    with pytest.raises(ac.DataError, match="Nobody is at risk in 'sick' just after 60"):
        ac.aalen_johansen(sickness(), state=S)
    with pytest.raises(ac.DataError, match="Every life is censored"):
        ac.cumulative_incidence([1, 2], [0, 0])


def test_a_short_season_is_not_stepped_over():
    process = ac.markov_process({(H, S): lambda x: 2.0 * (60 <= x < 60.25), (H, D): 0.001})
    assert_allclose(process.probabilities(40, 25).loc[H, H], np.exp(-0.54), rtol=1e-8)


@pytest.mark.parametrize("censored", ["0", "Censored", " censored"])
def test_spellings_of_a_censoring(censored):
    curves = ac.cumulative_incidence([1, 2, 3, 4], ["a", censored, "b", "a"])
    assert curves.probabilities(4)["a"] == 0.625
