import threading
from itertools import count, islice

import pytest

from phoneport.parallel import grouped, thread_map


@pytest.fixture(autouse=True, params=["1", "3"])
def threads(request, monkeypatch):
    monkeypatch.setenv("PHONEPORT_THREADS", request.param)


@pytest.mark.parametrize("length", [0, 1, 5, 2000])
def test_results_come_in_order(length):
    assert list(thread_map(str, range(length))) == list(map(str, range(length)))


def test_an_endless_input_is_read_only_a_little_ahead():
    numbers = count()
    assert list(islice(thread_map(abs, numbers), 1000)) == list(range(1000))
    assert next(numbers) < 1300


def test_groups_keep_every_item_in_order():
    assert list(grouped([3, 3, 3, 25, 1, 1], float, 10)) == [[3, 3, 3], [25, 1, 1]]
    assert list(grouped([], float, 10)) == []


def test_a_nested_map_stays_on_its_thread():
    def outer(_):
        return set(thread_map(lambda _: threading.get_ident(), range(9))) == {threading.get_ident()}

    assert all(thread_map(outer, range(4)))


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(thread_map(lambda n: 1 / (n - 500), range(1000)))
