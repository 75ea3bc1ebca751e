from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import actsc454 as ac
from tests.laws.examples import example

each_law = pytest.mark.parametrize("name", ac.LAWS)
AGES = np.array([1, 40, 65, 90, 120])


def assert_same_law(one, other, rtol=1e-10):
    assert_allclose(one.mu(AGES), other.mu(AGES), rtol=rtol)
    assert_allclose(one.integrated_hazard(AGES, 7), other.integrated_hazard(AGES, 7), rtol=rtol)
    assert_allclose(one.simulate(AGES, seed=1), other.simulate(AGES, seed=1), rtol=max(rtol, 1e-8))


def test_by_hand():
    # mu = 2^x / (1 + 2^x), whose integral from 0 to 1 is log2(3 / 2).
    life = ac.mortality("Perks", alpha=0, beta=np.log(2))
    assert life.mu(1) == pytest.approx(2 / 3)
    assert life.q(0) == pytest.approx(1 - np.exp(-np.log2(1.5)))
    steady = ac.mortality("exponential", alpha=np.log(0.1))
    assert steady.life_expectancy(30) == pytest.approx(10)
    assert steady.life_expectancy(30, term=5) == pytest.approx(10 * (1 - np.exp(-0.5)))
    assert steady.annuity(30, 0.04) == pytest.approx(1 / (0.1 + np.log(1.04)))


def test_an_annuity_at_negative_interest():
    steady, net = ac.mortality("exponential", alpha=np.log(0.1)), 0.1 + np.log(0.91)
    for term in (5, 500):  # the second is long after nearly all have died
        assert steady.annuity(30, -0.09, term) == pytest.approx(-np.expm1(-net * term) / net, 1e-10)
    life = ac.mortality("gompertz", alpha=-11, beta=0.1)
    direct = [
        integrate.quad(lambda t, x=x: life.survival(x, t) / 0.99**t, 0, 100) for x in (40, 90)
    ]
    assert_allclose(life.annuity([40, 90], -0.01, 100), np.array(direct)[:, 0], rtol=1e-9)


def test_makeham_meets_the_standard_ultimate_life_table():
    life = ac.mortality("makeham", alpha=np.log(2.7e-6), beta=np.log(1.124), epsilon=np.log(22e-5))
    assert_allclose(100_000 * life.survival(20, [40, 50]), [96634.1, 91082.4], rtol=0, atol=0.05)


@each_law
@settings(max_examples=15)
@given(age=st.floats(1, 120), term=st.floats(0.01, 30), change=st.floats(-0.3, 0.3))
def test_the_force_integrates_to_the_hazard(name, age, term, change):
    parameters = example(name).parameters
    life = ac.mortality(name, **parameters | {"alpha": parameters["alpha"] + change})
    area = integrate.quad(life.mu, age, age + term, epsabs=0, epsrel=1e-11)[0]
    assert life.integrated_hazard(age, term) == pytest.approx(area, rel=1e-8, abs=1e-300)


@each_law
def test_simulation_inverts_the_hazard(name):
    life, ages = example(name), np.tile(AGES, 200)
    drawn = np.random.default_rng(5).exponential(size=len(ages))
    lifetimes = life.simulate(ages, seed=5)
    assert_allclose(life.integrated_hazard(ages, lifetimes), drawn, rtol=1e-8)
    by_newton = ac.mortality(replace(life.law, inverse=None), **life.parameters)
    assert_allclose(by_newton.simulate(ages, seed=5), lifetimes, rtol=1e-8)


@pytest.mark.parametrize("name", [name for name in ac.LAWS if name != "pareto"])
def test_from_birth_and_far_beyond_any_human_age(name):
    life = example(name)
    lifetimes = life.simulate(np.zeros(2000), seed=2)
    assert stats.kstest(life.survival(0, lifetimes), "uniform").pvalue > 0.001
    assert life.life_expectancy(0) == pytest.approx(lifetimes.mean(), rel=0.06)
    assert np.isfinite([life.mu(0), life.mu(500), life.integrated_hazard(500, 1)]).all()
    assert life.survival(120, 20_000) < 1e-20  # the log-logistic's tail is only a power


@pytest.mark.parametrize(
    ("general", "special"),
    [
        (("makeham", -11, 0.1, -np.inf), ("gompertz", -11, 0.1)),
        (("beard", -11, 0.1, 0), ("perks", -11, 0.1)),
        (("beard", -11, 0.1, -60), ("gompertz", -11, 0.1)),
        (("makeham-perks", -11, 0.1, -np.inf), ("perks", -11, 0.1)),
        (("makeham-beard", -11, 0.1, -5, 0), ("makeham-perks", -11, 0.1, -5)),
        (("makeham-beard", -11, 0.1, -5, -60), ("makeham", -11, 0.1, -5)),
        (("makeham-beard", -11, 0.1, -np.inf, 1), ("beard", -11, 0.1, 1)),
        (("beard", -13, np.exp(-2), 2), ("logistic", (-13 + 2) * np.exp(2), 2)),
        (("weibull", -3, 1), ("exponential", -3)),
        (("weibull", 1, 0), ("pareto", 1)),
        (("gamma", -3, 0), ("exponential", -3)),
        (("generalised-gamma", -38, 9, 0), ("weibull", -38, 9)),
        (("generalised-gamma", -27, 1, 3.9), ("gamma", -27, 3.9)),
        # As beta or sigma tends to 0
        *((("gompertz", -3, beta), ("exponential", -3)) for beta in (0, 1e-15, -1e-15)),
        (("makeham", -3, 1e-15, -3), ("exponential", np.log(2) - 3)),
        (("perks", 0, 1e-15), ("exponential", -np.log(2))),
        (("beard", 0, 0, np.log(3)), ("exponential", -np.log(4))),
        (("makeham-perks", 0, 0, np.log(3)), ("exponential", np.log(2))),
        (("makeham-beard", 0, -1e-15, 0, np.log(3)), ("exponential", -np.log(2))),
        *((("weibull", 1, sigma), ("pareto", 1)) for sigma in (1e-14, -1e-14)),
        (("generalised-gamma", 1, 1e-14, 0), ("pareto", 1)),
    ],
    ids=lambda law: law[0],
)
def test_reductions(general, special):
    assert_same_law(
        *(
            ac.mortality(name, **dict(zip(ac.LAWS[name].parameters, values, strict=True)))
            for name, *values in (general, special)
        )
    )


def test_the_generalised_gamma_tends_to_the_lognormal():
    def gap(shape):
        sigma = 1 / (0.15 * np.sqrt(shape))
        alpha = shape * (np.log(shape) - 4.4 * sigma) + np.log(sigma)
        life = ac.mortality("generalised gamma", alpha=alpha, sigma=sigma, lambda_=np.log(shape))
        limit = ac.mortality("lognormal", alpha=-4.4, sigma=np.log(0.15))
        return abs(life.survival(60, 25) - limit.survival(60, 25))

    assert gap(1e6) < gap(1e4) / 9 < 1e-3


def test_the_biologists_logistic_laws_are_beards_and_the_log_logistic():
    a, b, k, c = 1e-4, 0.6, 0.1, 80
    beard = ac.mortality("beard", alpha=np.log(a * b / (b - a)), beta=k, rho=-np.log(b))
    assert_allclose(beard.mu(AGES), a * b / (a + (b - a) * np.exp(-k * AGES)))
    log_logistic = ac.mortality("log-logistic", alpha=-b * np.log(c), sigma=np.log(b))
    assert_allclose(log_logistic.mu(AGES), b * AGES ** (b - 1) / (c**b + AGES**b))


def test_heavy_tails_and_lives_that_never_end():
    assert ac.mortality("pareto", alpha=np.log(1.05)).life_expectancy(60) == pytest.approx(1200)
    assert ac.mortality("pareto", alpha=0).life_expectancy(60) == np.inf
    fading = ac.mortality("gompertz", alpha=-3, beta=-0.1)
    assert fading.life_expectancy(0) == np.inf
    forever = np.isinf(fading.simulate(np.zeros(4000), seed=1)).mean()
    assert forever == pytest.approx(np.exp(-np.exp(-3) / 0.1), abs=0.02)
    direct = integrate.quad(lambda t: fading.survival(0, t) / 1.03**t, 0, 2000, limit=200)[0]
    assert fading.annuity(0, 0.03) == pytest.approx(direct, rel=1e-9)


def test_a_law_of_ones_own_needs_only_its_force():
    own = ac.Law("mine", ["a", "b"], lambda x, a, b: a + b * x, start=[-10, 0.1])
    assert_same_law(ac.mortality(own, a=-11, b=0.1), ac.mortality("gompertz", alpha=-11, beta=0.1))


def test_a_force_that_is_infinite_at_zero_is_still_integrated():
    falling = ac.Law("mine", ["a"], lambda x, a: a - 0.8 * np.log(x), start=[0])
    assert ac.mortality(falling, a=0).integrated_hazard(0, 1) == pytest.approx(5, rel=1e-10)


def test_parameters_may_differ_by_life():
    both = ac.mortality("makeham", alpha=[-11, -10], beta=0.1, epsilon=-6)
    second = ac.mortality("makeham", alpha=-10, beta=0.1, epsilon=-6)
    assert both.annuity(65, 0.04)[1] == pytest.approx(second.annuity(65, 0.04))
    assert both.simulate(65, seed=1).shape == (2,)
    assert_allclose(both.plot().lines[1].get_ydata()[0], second.mu(50))


def test_it_serves_as_the_lifetime_of_chapter_one():
    ours, scipys = ac.mortality("gompertz", alpha=-11, beta=0.1), ac.gompertz_lifetime(-11, 0.1)
    studies = [
        ac.simulate_lives(50, law, entry=(60, 80), follow_up=20, seed=1) for law in (ours, scipys)
    ]
    assert_allclose(*studies)
    seen = ac.lives(studies[0].exit, studies[0].event, studies[0].entry)
    assert seen.log_likelihood(ours) == pytest.approx(seen.log_likelihood(scipys))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ac.mortality("gompers", alpha=1), "must be one of 'gompertz'"),
        (lambda: ac.mortality("gompertz", alpha=1), "has the parameters alpha, beta; got alpha"),
        (lambda: ac.mortality("pareto", alpha=np.nan), "alpha has a missing value"),
        (lambda: example("perks").mu(-1), "age must be finite"),
        (lambda: example("perks").survival([1, 2], [1, 2, 3]), "do not match in shape"),
        (lambda: example("pareto").simulate(0), "undefined at age 0"),
        (
            lambda: ac.mortality("generalised-gamma", alpha=1, sigma=-1, lambda_=0).q(60),
            "undefined",
        ),
        (lambda: example("perks").annuity(65, 4), "such as 0.04"),
        (lambda: example("perks").annuity(65, -0.01), "give a finite term"),
        (lambda: ac.Law("x", ["a"], lambda x, a: a if x < 70 else 0, [0]), "np.where in place"),
        (lambda: ac.Law("x", ["a", "b"], lambda x, b, a: x, [0, 0]), "parameters lists them as"),
        (lambda: ac.Law("x", "ab", np.log, [0, 0]), "must list distinct names"),
        (lambda: ac.Law("x", ["a"], np.log, [0, 0]), "start needs one value"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ac.DataError, match=message):
        call()
