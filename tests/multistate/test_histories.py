import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import actsc454 as ac
from tests.multistate.examples import FOUR, SICKNESS, D, H, S, sickness, spells


def test_moves_and_exposure_by_hand():
    assert sickness().counts().to_numpy().tolist() == [
        [H, S, 2, 8.5],
        [H, D, 1, 8.5],
        [S, H, 1, 3.0],
        [S, D, 1, 3.0],
    ]
    assert sickness().summary().to_numpy().tolist() == [[0, 2, 1, 8.5], [1, 0, 1, 3]]


def test_a_move_on_an_edge_belongs_to_the_band_that_it_ends():
    onsets = sickness().counts(ages=[60, 61, 62, 64]).query("to == 'sick'")
    assert onsets.iloc[:, 2:].to_numpy().tolist() == [
        [60, 61, 1, 3],
        [61, 62, 1, 2],
        [62, 64, 0, 3.5],
    ]
    rounded = sickness(spells((1, 0, 0.1 + 0.2, H, S), (1, 0.3, 1, S, D))).counts([0, 0.3, 1])
    assert rounded[["age", "moves"]].to_numpy().tolist() == [[0, 1], [0, 0], [0.3, 0], [0.3, 1]]


def test_duration_runs_on_through_a_split_row_and_restarts_after_a_move():
    table = sickness().counts(durations=[0, 1, np.inf]).query("to == 'dead'")
    assert table.iloc[:, 2:].to_numpy().tolist() == [[0, 1, 5], [1, 0, 3.5], [0, 0, 2], [1, 1, 1]]


def test_onset_gives_the_duration_of_a_life_that_is_first_seen_sick():
    rows = spells((1, 60, 62, S, D), (2, 60, 61, H, None)).assign(since=[58.5, 60])
    table = sickness(rows, onset="since").counts(durations=[0, 2, 5]).query("state == 'sick'")
    assert table.iloc[2:, 2:].to_numpy().tolist() == [[0, 0, 0.5], [2, 1, 1.5]]
    with pytest.raises(ac.DataError, match=r"life 1, row 10, onset \(61\) is after entry"):
        sickness(rows.assign(since=[61, 60]), onset="since")


@settings(max_examples=20)
@given(seed=st.integers(0, 99), cuts=st.sets(st.integers(1, 39), max_size=6))
def test_bands_groups_and_the_order_of_lives_keep_the_totals(seed, cuts):
    rows = ac.markov_process(SICKNESS).simulate(40, 10, seed=seed)
    edges = [0, *np.array(sorted(cuts)) / 4, 10]
    mixed = rows.assign(odd=rows.id % 2).sort_values("entry", kind="stable")
    cells = sickness(mixed).counts(edges, edges, by="odd")
    totals = cells.groupby(["state", "to"], sort=False)[["moves", "exposure"]].sum()
    for (state, to), (moves, exposure) in totals.iterrows():
        own = rows[rows.state == state]
        assert_allclose([moves, exposure], [(own.to == to).sum(), (own.exit - own.entry).sum()])


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ((2, 1, S, D), r"exit \(1\) is before entry \(2\)"),
        ((2, 3, S, "lapsed"), "to is 'lapsed', which is not a state"),
        ((2, 3, None, D), "state is .*, which is not a state"),
        ((2, 3, D, H), "a spell begins in the absorbing state 'dead'"),
        ((1.5, 3, S, D), "the spell from 1.5 overlaps one that ends at 2"),
        ((0, 1, S, H), "the spell from 0 is listed after one from 1"),
        ((2, 3, H, D), "the spell is in 'healthy', but the one before it left the life in 'sick'"),
        ((2, 2, S, D), "the life leaves 'sick' in a spell of no length"),
    ],
)
def test_an_impossible_history_names_the_life_and_the_row(second, message):
    rows = spells(("Ann", 1, 2, H, S), ("Bob", 0, 9, H, D), ("Ann", *second))
    with pytest.raises(ac.DataError, match=f"In life Ann, row 12, {message}"):
        sickness(rows)


def test_forbidden_moves_are_refused_whether_seen_or_hidden_in_a_gap():
    with pytest.raises(ac.DataError, match="life 7, row 10, the move from 'ill' to 'healthy' is"):
        ac.histories(spells((7, 0, 1, "ill", H)), "critical-illness")
    with pytest.raises(ac.DataError, match="life 7, row 11, no route leads from 'ill' to"):
        ac.histories(spells((7, 0, 1, "ill", None), (7, 2, 3, H, D)), "critical-illness")
    with pytest.raises(ac.DataError, match="row 11, the life has already entered the absorbing"):
        sickness(spells((7, 0, 1, H, D), (7, 2, 3, H, None)))


def test_nothing_is_left_out_in_silence():
    with pytest.warns(ac.DataWarning, match=r"1 of 9 spells \(1 of them ending .* life E, row 10"):
        assert len(sickness(pd.concat([FOUR, spells(("E", 60, 60, H, D))])).table) == 8
    with pytest.warns(ac.DataWarning, match="outside the edges in ages: the data run from 60 to"):
        assert sickness().counts(ages=[61, 63]).moves.tolist() == [1, 0, 1, 0]
    with pytest.warns(ac.DataWarning, match="Nobody is seen in 'sick'"):
        sickness(spells((1, 0, 1, H, D))).counts()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ages": [62, 60]}, "edges of bands"),
        ({"ages": 5}, "edges of bands"),
        ({"ages": [0, 10]}, "No spell falls within"),
        ({"by": "state"}, "has its own column 'state'"),
        ({"by": "sex"}, "names the column 'sex'"),
    ],
)
def test_bad_bands_and_groups(options, message):
    with pytest.raises(ac.DataError, match=message):
        sickness().counts(**options)


def test_visits_miss_short_stays_and_time_deaths_exactly():
    seen = sickness().visits(every=2).to_numpy().tolist()
    assert seen[:5] == [["A", 60, H], ["A", 62, S], ["A", 64, H], ["B", 60, H], ["B", 61, D]]
    assert seen[5:] == [["C", 60, H], ["C", 62, H], ["C", 63.5, D], ["D", 61, H], ["D", 63, H]]
    assert sickness().visits(every=1).query("id == 'B'").state.tolist() == [H, D]


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([], "list of"),
        ("sickness", "one of .*disability-income"),
        ((1, 2), "is a pair"),
        ([(1, 1)], "goes nowhere"),
        ([(1, 2), (1, 2)], "listed twice"),
    ],
)
def test_bad_models(transitions, message):
    with pytest.raises(ac.DataError, match=message):
        ac.state_model(transitions)


@pytest.mark.parametrize("name", ac.STATE_MODELS)
def test_a_diagram_has_a_box_for_each_state_and_an_arrow_for_each_transition(name):
    model = ac.STATE_MODELS[name]
    ax = model.plot()
    assert [text.get_text().replace("\n", " ") for text in ax.texts] == list(model.states)
    assert len(ax.patches) == len(model.transitions) == model.summary().sum().sum()


def banded():
    return ac.markov_process({(H, D): [0.1, 0], (H, S): lambda x: x / 100}, ages=[0, 1, 5])


RESULTS = {
    "histories": sickness,
    "crude": lambda: ac.crude_intensities(sickness().counts()),
    "crude by age": lambda: ac.crude_intensities(sickness().counts([60, 62, 64]), "age"),
    "fit": lambda: ac.fit_intensities("1", sickness().counts()),
    "ratios": lambda: ac.fit_intensities({((H, D), (S, D)): "state"}, sickness().counts()),
    "process": banded,
    "price": lambda: banded().price(5, 0.04, 0, annuities={S: 1}, lump_sums={(H, D): 2}),
    "aalen-johansen": lambda: ac.aalen_johansen(sickness()),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_prints_and_draws(name):
    result = RESULTS[name]()
    assert "object at" not in repr(result)
    assert "<table" in result._repr_html_()
    ax = result.plot()
    ax.figure.canvas.draw()
    assert ax.has_data()
