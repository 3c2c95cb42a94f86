import pytest

from fieldlock import Refusal
from fieldlock.schemas.parallel import each_column


@pytest.mark.parametrize("rows", [10, 10_000_000])
def test_results_keep_their_order_and_the_first_refusal_comes_through(rows):
    def refuse(name):
        raise Refusal(f"Column {name} is wrong.", "Mend it.")

    assert each_column(str.upper, iter("abcdef"), rows) == list("ABCDEF")
    with pytest.raises(Refusal, match="Column a "):
        each_column(refuse, "abc", rows)
