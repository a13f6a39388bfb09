from moarray.execution.run_order import Schedule


def test_each_cell_is_tried_once_and_then_the_longest_go_first():
    schedule, order = Schedule([[1, 2], [1, 2, 3], [], [4, 5]], {3: 2.0}), []
    for cell, seed in schedule:
        order.append((cell, seed))
        schedule.record_time(cell, [1.0, 5.0, None, 2.0][cell])
        if len(order) == 2:
            assert schedule.seconds_left(workers=2) == (1 + 2 * 5 + 2 * 2) / 2
    assert order == [(0, 1), (1, 1), (1, 2), (1, 3), (3, 4), (3, 5), (0, 2)]


def test_no_run_is_lost_while_none_has_ended():
    assert sorted(Schedule([[1, 2], [7, 8]], {})) == [(0, 1), (0, 2), (1, 7), (1, 8)]


def test_while_a_first_run_is_going_the_next_worker_takes_a_timed_cell():
    schedule = Schedule([[1, 2, 3], [1], [1]], {0: 1.0})
    jobs = iter(schedule)
    assert [next(jobs), next(jobs)] == [(1, 1), (0, 1)]
    schedule.record_time(0, 1.0)
    assert next(jobs) == (0, 2)
    schedule.record_time(1, 1.0)
    assert list(jobs) == [(2, 1), (0, 3)]
