from talkmotion.compiled import compiled


def test_a_loop_runs_where_it_cannot_be_cached():
    # Numba refuses to cache a function without a file as it does one in a read-only install.
    names = {}
    exec("def twice(x): return 2 * x", names)
    twice = compiled()(names["twice"])
    assert twice(21) == 42
    assert len(twice.signatures) == 1
