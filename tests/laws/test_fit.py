from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from numpy.testing import assert_allclose

import actsc454 as ac
from tests.laws.examples import example
from tests.samples import tied_lives

COLUMNS = {"exit": "exit_age", "event": "died", "entry": "entry_age"}
BY_SEX = {"alpha": "sex"}


@cache
def annuitants(n=20_000, seed=1):
    return ac.simulate_annuities(n, duplicates=False, seed=seed)


def fit(law, data=None, **options):
    return ac.fit_law(law, annuitants() if data is None else data, **COLUMNS, **options)


def test_by_hand():
    # Two deaths in ten years; (1, 2] holds a death on its upper edge and three years.
    data = pd.DataFrame({"entry_age": [0, 0, 1], "exit_age": [2, 3, 6], "died": [1, 0, 1]})
    result = fit("exponential", data)
    assert result.log_likelihood == pytest.approx(2 * np.log(0.2) - 2)
    assert result.aic == pytest.approx(6 - 4 * np.log(0.2))
    table = result.by_age()
    assert table.deaths.tolist() == [0, 1, 0, 0, 0, 1]
    assert_allclose(table.expected, [0.4, 0.6, 0.4, 0.2, 0.2, 0.2])
    assert_allclose(table.residual.iloc[:2], [-np.sqrt(0.8), np.sqrt(2 * (np.log(1 / 0.6) - 0.4))])
    assert result.chi_squared() == pytest.approx(1.2 + 0.16 / 0.6 + 0.64 / 0.2)


@given(tied_lives())
def test_the_exponential_fit_is_deaths_over_exposure(lives):
    assume(lives["event"].any())
    result, seen = (
        ac.fit_law("exponential", pd.DataFrame(lives), "exit", "event", "entry"),
        ac.lives(**lives),
    )
    assert result.mortality().mu(1) == pytest.approx(seen.deaths / seen.exposure, rel=1e-7)
    assert result.se.alpha == pytest.approx(seen.deaths**-0.5, rel=1e-6)
    assert result.by_age().exposure.sum() == pytest.approx(seen.exposure)


@pytest.mark.parametrize("name", ac.LAWS)
def test_each_law_is_recovered_from_its_own_lives(name):
    truth = example(name)
    data = ac.simulate_annuities(60_000, mortality={"any": truth}, duplicates=False, seed=2)
    fits = ac.compare_laws(data, **COLUMNS, laws=[name])
    ages, lives = (data.entry_age, data.exit_age - data.entry_age), data[data.died == 1]
    at_truth = np.log(truth.mu(lives.exit_age)).sum() - truth.integrated_hazard(*ages).sum()
    assert fits[name].converged
    assert 0 < 2 * (fits[name].log_likelihood - at_truth) < 18.5  # chi-squared on 4 df, at 0.1%


@pytest.mark.parametrize(
    ("law", "slope", "published"),
    [
        ("weibull", "sigma", [-45.8629, 6.491, 10.7298, -1.3928]),  # Richards' Table 5
        ("perks", "beta", [-13.7851, 1.8162, 0.1320, -0.01736]),  # and Table 6
    ],
)
def test_richards_parameters_are_recovered(law, slope, published):
    alpha, male, rise, male_rise = published
    truth = {
        "female": ac.mortality(law, **{"alpha": alpha, slope: rise}),
        "male": ac.mortality(law, **{"alpha": alpha + male, slope: rise + male_rise}),
    }
    data = ac.simulate_annuities(300_000, mortality=truth, duplicates=False, seed=1)
    result = fit(law, data, formulas={"alpha": "sex", slope: "sex"})
    assert list(result.coef.index) == [
        "alpha",
        "alpha: sex[T.male]",
        slope,
        f"{slope}: sex[T.male]",
    ]
    assert (abs(result.coef - published) < 3 * result.se).all()
    assert (result.se < abs(result.coef) / 10).all()
    assert result.tests(fit(law, data, formulas=BY_SEX)).p_value.item() < 1e-20


def test_factors_on_every_parameter_are_separate_fits():
    joint = fit("weibull", formulas={"alpha": "sex", "sigma": "sex"})
    apart = {sex: fit("weibull", group) for sex, group in annuitants().groupby("sex")}
    assert joint.log_likelihood == pytest.approx(
        sum(f.log_likelihood for f in apart.values()), abs=1e-6
    )
    assert joint.mortality({"sex": "male"}).q(70) == pytest.approx(apart["male"].mortality().q(70))
    assert_allclose(joint.se[["alpha", "sigma"]], apart["female"].se, rtol=1e-5)


def test_pooled_ages_give_the_likelihood_of_the_lives_themselves():
    data = annuitants(60_000)
    result = fit("perks", data, formulas=BY_SEX)
    assert len(result._study.exact.ages) < len(data) / 2
    each = result.mortality(data)
    hazard = each.integrated_hazard(data.entry_age, data.exit_age - data.entry_age)
    direct = data.died @ np.log(each.mu(data.exit_age)) - hazard.sum()
    assert result.log_likelihood == pytest.approx(direct, rel=1e-12)
    assert result.by_age(5).expected.sum() == pytest.approx(hazard.sum())


def test_weights_count_lives_and_an_age_range_cuts_them():
    data = annuitants(2000).assign(w=lambda rows: rows.index % 3)
    weighted = fit("gompertz", data, weights="w", start=70, end=90)
    rows = data.loc[data.index.repeat(data.w)].query("exit_age > 70 and entry_age < 90")
    cut = rows.assign(
        died=rows.died * (rows.exit_age <= 90), **rows.filter(like="_age").clip(70, 90)
    )
    assert_allclose(weighted.summary(), fit("gompertz", cut).summary(), rtol=1e-5, atol=1e-12)


def test_the_units_of_a_covariate_or_of_time_do_not_matter():
    data = annuitants(3000)
    dollars = fit("gompertz", data, formulas={"alpha": "I(100 * pension)"})
    days = data.assign(**data.filter(like="_age") * 365)
    thousands = fit("gompertz", days, formulas={"alpha": "I(pension / 1000)"})
    assert_allclose(dollars.coef[1:] * [1e5, 1 / 365], thousands.coef[1:], rtol=1e-6)


def test_a_vanished_makeham_term_is_reported_and_leaves_gompertz():
    with pytest.warns(ac.ConvergenceWarning, match="no finite estimate of epsilon. That term"):
        makeham = fit("makeham", annuitants(300_000), formulas=BY_SEX)
    gompertz = fit("gompertz", annuitants(300_000), formulas=BY_SEX)
    assert (makeham.boundary, makeham.converged, makeham.se.epsilon) == (("epsilon",), True, np.inf)
    assert makeham.aic == pytest.approx(gompertz.aic + 2, abs=1e-6)
    assert_allclose(makeham.summary()[:3], gompertz.summary(), rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize(
    ("level", "named"), [("z", ("alpha: g[T.z]",)), ("a", ("alpha", "alpha: g[T.m]"))]
)
def test_a_level_with_no_deaths_is_reported(level, named):
    data = annuitants(2000)
    data = data.assign(g=np.where((data.died == 0) & (data.index < 100), level, "m"))
    with pytest.warns(ac.ConvergenceWarning, match="level with no deaths"):
        result = fit("gompertz", data, formulas={"alpha": "g"})
    assert (result.boundary, result.converged) == (named, False)


def test_a_law_of_ones_own_is_fitted_and_compared():
    own = ac.Law("mine", ["a", "b"], lambda x, a, b: a + b * x, start=[-5, 0.02])
    fits = ac.compare_laws(
        annuitants(2000), **COLUMNS, formulas={"a": "sex", "alpha": "sex"}, laws=[own, "gompertz"]
    )
    assert_allclose(fits["mine"].summary(), fits["gompertz"].summary(), rtol=1e-5, atol=1e-12)


def test_the_comparison_ranks_the_laws_as_richards_found():
    fits = ac.compare_laws(annuitants(300_000), **COLUMNS, formulas=BY_SEX, end=95, progress=False)
    table = fits.summary()
    assert set(table.index[:4]) == {"perks", "beard", "makeham-perks", "makeham-beard"}
    assert list(table.index[-2:]) == ["exponential", "pareto"]
    assert table.aic.is_monotonic_increasing
    assert table.improvement["perks"] == pytest.approx(fits["gompertz"].aic - fits["perks"].aic)
    assert_allclose((fits.residuals() ** 2).sum()[:8], table.chi_squared[:8], rtol=0.03)
    assert all(name in repr(fits) for name in ac.LAWS)

    kaplan_meier, best = fits.plot(start=65).lines[:2]
    assert_allclose(
        best.get_ydata(), np.interp(best.get_xdata(), *kaplan_meier.get_data()), atol=0.01
    )
    assert_allclose(fits["perks"].plot_residuals().lines[1].get_ydata(), fits.residuals().perks)


def test_a_law_that_cannot_be_fitted_gets_a_note_and_stops_no_other():
    data = ac.datasets.load("larynx")
    fits = ac.compare_laws(data, "years", "died", laws=["pareto", "weibull"])
    assert list(fits) == ["weibull"]
    assert "after age 0" in fits.summary().note.pareto


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit("gompertz", formulas={"sigma": "sex"}), "the parameters are alpha, beta"),
        (lambda: fit("gompertz", formulas="sex"), "maps parameters to formulas"),
        (lambda: fit("gompertz", annuitants().assign(died=0)), "no deaths"),
        (lambda: fit("gompertz", annuitants().assign(exit_age=99)), "at the last age observed"),
        (lambda: fit("gompertz", start=200), "No life is at risk with start=200"),
        (
            lambda: fit("gompertz", formulas={"beta": "sex + I(sex == 'male')"}),
            "collinear with sex",
        ),
        (lambda: fit("gompertz", formulas=BY_SEX).mortality(), "describe the life"),
        (lambda: fit("gompertz").tests(fit("perks")), "same law"),
        (lambda: fit("gompertz").tests(fit("gompertz", formulas=BY_SEX)), "must be nested"),
        (lambda: fit("gompertz", formulas=BY_SEX).tests(fit("gompertz", end=90)), "same lives"),
        (lambda: ac.compare_laws(annuitants(), **COLUMNS, laws="perks"), "must list"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ac.DataError, match=message):
        call()
