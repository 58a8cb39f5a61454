"""Jobs that leave a mark, fail, die or wait. Workers import them by this module's name."""

import os
import random
import time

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


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
