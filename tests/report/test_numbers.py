import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comoga.network.problem import Units
from comoga.report.chart import Series, chart
from comoga.report.numbers import MISSING, column, fixed, money, round_ticks

NUMBERS = st.floats(-1e15, 1e15)


@pytest.mark.parametrize(
    ("value", "plain", "kept"),
    [
        (1234.567, "1,234.57", "1,234.57"),
        (-0.0004, "0.00", "−0.0004"),
        (0.0004, "0.00", "0.0004"),
        (-1e-14, "0.00", "0.00"),
        (None, MISSING, MISSING),
    ],
)
def test_a_small_shortfall_is_not_shown_as_zero(value, plain, kept):
    assert (fixed(value, 2), fixed(value, 2, keep_digit=True)) == (plain, kept)


def test_a_column_has_one_number_of_decimals():
    assert column([0.5, 12.345, None]) == ["0.50", "12.35", MISSING]


def test_ticks_are_round():
    assert round_ticks(21.2, 30) == [20, 22, 24, 26, 28, 30]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=4))
def test_every_point_falls_within_the_axes(points):
    drawn = chart("", "", "", [Series("", points)]).narrow
    left, top, right, bottom = drawn.box
    assert all(left <= x <= right and top <= y <= bottom for x, y in drawn.traces[0].dots)
    assert 2 <= len(drawn.y_ticks) <= 9


@pytest.mark.parametrize(
    ("amount", "currency", "text"), [(8357.2, "£", "£8,357"), (0, "£", "£0"), (12.5, "GBP", "12.50 GBP")]
)
def test_a_currencys_symbol_stands_first_and_its_name_last(amount, currency, text):
    assert money(amount, Units(currency=currency)) == text
