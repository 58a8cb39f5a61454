"""Jobs that leave a mark, fail, die or wait. Workers import them by this module's name."""

import os
import random
import time
from contextlib import closing

from agulhas.model.jobs.job import Job, progress_reporter
from agulhas.store.errors import ModelError


def draw(seed, marks=None):
    if marks:
        with marks.open("a") as file:
            file.write(f"{seed}\n")
    print("A job may print.")
    return random.Random(seed).random()


def refuse():
    raise ModelError("No survey is left.")


def die():
    os._exit(9)


def die_once(mark):
    if not mark.exists():
        mark.touch()
        die()
    return "survived"


def hang_once(mark):
    if not mark.exists():
        draft = mark.with_suffix(".draft")
        draft.write_text(str(os.getpid()))
        draft.rename(mark)
        time.sleep(600)
    return "released"


def stop_halfway(heard):
    progress_reporter()(0.5)
    wait_until(heard.exists)


def shares_heard_from(workers, folder):
    shares = []

    def listener(position, share):
        shares.append((position, share))
        (folder / "heard").touch()

    with closing(workers):
        list(workers.run([Job(draw, (1,)), Job(stop_halfway, (folder / "heard",))], listener))
    return shares


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def loopback_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={
            "dashboard": False,
            "dashboard_address": "127.0.0.1:0",
            "allowed_failures": 1,
        },
        silence_logs=50,
    )
