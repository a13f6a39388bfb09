"""The cost of an archive, and of a round trip to an external program."""

import json
import sys
import time
import tracemalloc

import moarray

# It sends one encoded line again and again, and times the trips, so that its start does not count.
# The least time is used, because on a busy machine the others include waiting for a core.
CLIENT = """
import json, random, sys, time
task = json.loads(input())
line = json.dumps({"evaluate": [[random.random() for _ in range(30)] for _ in range(100)]}) + "\\n"
times = []
for _ in range(task["budget"] // 100):
    started = time.perf_counter()
    sys.stdout.write(line)
    sys.stdout.flush()
    reply = sys.stdin.readline()
    times.append(time.perf_counter() - started)
open("trips.json", "w").write(json.dumps([min(times), line, reply]))
"""


def test_an_archive_at_most_doubles_the_time_of_nsga2(compare):
    def run(archive):
        return lambda: moarray.minimize("dtlz2", "nsga2", evaluations=100_000, archive=archive)

    compare("nsga2 on DTLZ2 with archive = 100 and without", run(100), run(None), ("at most", 2))


def test_the_memory_of_an_archive_is_bounded():
    moarray.minimize("dtlz2", "nsga2", evaluations=1000, archive=10)
    tracemalloc.start()
    moarray.minimize("dtlz2", "nsga2", evaluations=1_000_000, archive=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"peak: {peak / 2**20:.0f} MB")
    assert peak < 150 * 2**20


def test_a_round_trip_costs_less_than_a_millisecond_beyond_json(here, record):
    (here / "client.py").write_text(CLIENT)
    moarray.minimize("zdt1", {"command": [sys.executable, "client.py"]}, evaluations=100_000)
    trip, line, reply = json.loads((here / "trips.json").read_text())
    reply, times = json.loads(reply), []
    for _ in range(301):
        started = time.perf_counter()
        json.loads(line), json.dumps(reply)
        times.append(time.perf_counter() - started)
    coding = min(times)
    name = f"a round trip of 100 designs beyond {coding * 1e3:.2f} ms of JSON, against 1 ms"
    record(name, trip - coding, 1e-3, ("at most", 1))
