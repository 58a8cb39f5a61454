"""The simulator's first name. It and its modules are those of `examples.simulator`."""

import sys

from ..examples import simulator
from ..store.discover import modules_of

for _module in modules_of(simulator.__name__):
    sys.modules[_module.__name__.replace(simulator.__name__, __name__)] = _module
sys.modules[__name__] = simulator
