"""Checks a copy of the package that has been given both examples of docs/extending.md."""

import numpy as np
from pytest import approx
from support import build_tables

from agulhas.model.sardine.layout import Layout
from agulhas.model.sardine.problem import SardineProblem
from agulhas.model.sardine.read_surveys import read_tags
from agulhas.model.sardine.synthetic import synthetic_problem
from agulhas.store.settings.sardine import SardineModel
from agulhas.store.trace import Trace

TAGS = "area,year,share,sd\nwest,2011,0.5,0.05\n"
model = SardineModel(first_year=2010, growth="constant", plus_age=3)
simulated, values = synthetic_problem(model, last_year=2012)
data = simulated.data
assert np.isfinite(data.tag_share).tolist() == [True, False, True]
assert data.tag_share[0] != 0.3  # Redrawn.

read_tags(Trace(build_tables({"tags": TAGS}, targets=[]), "fit", "test"), Layout(model, data))
problem = SardineProblem(model, data)
assert problem.peel(2011).data.tag_share[-1] == 0.5

drift, parameters = problem.parameters.index("recruit_drift"), problem.parameters
steady = problem.observations(values)
values[drift] = 0.1
for before, after in zip(steady, problem.observations(values), strict=True):
    elapsed = (after.years - 2010) * (after.index == "recruit")
    assert after.predicted == approx(before.predicted * np.exp(0.1 * elapsed))

level, gradient = problem.objective(values)
terms = problem.terms(values)
z = (values[parameters.slices["movement"]] - data.tag_share) / data.tag_sd
assert [term.value for term in terms if term.name == "tags"] == approx([z @ z / 2])
assert sum(term.value for term in terms) == approx(level)

for name in ("recruit_drift", "movement[west,2011]", "growth_rate[west]"):
    step = 1e-6 * (np.arange(len(values)) == parameters.index(name))
    change = problem.objective(values + step)[0] - problem.objective(values - step)[0]
    assert gradient @ step == approx(change / 2, rel=1e-5), name
print("checked")
