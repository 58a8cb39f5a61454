"""An invented stock, and the projection in plain NumPy as the source writes it.

The catch cascade here goes from the oldest age down, which the kernel does not.
"""

import numpy as np

from agulhas.model.projection.kernel import (
    FELL_SHORT,
    SELECTIVITY_CHANGED,
    Projection,
    Stock,
)


def invented_stock(simulations, years, components=2, seed=1):
    """Roughly sardine-like, with selectivity rising with age."""
    random = np.random.default_rng(seed)
    lengths_cm = np.array([4.0, 13.5, 18.0, 19.5, 20.0, 20.2])
    maturity = np.array([0.0, 0.15, 0.65, 0.9, 0.95, 0.97])

    def varied(values, *shape, sd=0.2):
        return np.asarray(values) * random.lognormal(0, sd, (simulations, *shape))

    numbers = varied([0, 3, 0.8, 0.2, 0.06, 0.03], components, 6, sd=0.5)
    weight = varied(0.012 * lengths_cm**3, components, 1)
    unit_weight = varied(lengths_cm**3, components, 1, sd=0.05)
    return Stock(
        numbers=numbers,
        start_weight=weight,
        start_spawning=(numbers * weight * maturity).sum(axis=2),
        mortality=varied([1.0, 0.8, 0.8, 0.8, 0.8, 0.8], 1, sd=0.05),
        selectivity=varied([0.02, 0.4, 0.8, 0.9, 0.95, 0.97], components, 1, sd=0.01),
        movement=varied([0, 0.3, 0.1, 0.1, 0.1, 0.1], 1, sd=0.1),
        unit_weight=unit_weight,
        unit_spawning_weight=unit_weight * maturity,
        weight_coefficient=varied(0.012, years, components),
        recruits=varied([12.0, 2.0][:components], years + 1, components, sd=0.7),
        hinge=np.zeros((simulations, components)),
        spawning_share=0.08,
        maximum_share=0.95,
    )


def _directed_shares(biomass, selectivity, asked, cap):
    """Share of each age taken, and whether each simulation's cascade began or ran out."""
    shares, remaining = np.zeros_like(biomass), np.broadcast_to(asked, biomass.shape[:2]).copy()
    unsettled, changed = remaining > 0, np.zeros(remaining.shape, bool)
    exposed = np.cumsum(biomass * selectivity, axis=2)
    for age in reversed(range(biomass.shape[2])):
        fished = remaining / exposed[..., age]
        settles = unsettled & (fished * selectivity[..., age] <= cap)
        shares[settles, : age + 1] = fished[settles, None] * selectivity[settles, : age + 1]
        unsettled &= ~settles
        if not unsettled.any():
            break
        changed |= unsettled
        shares[unsettled, age] = cap
        remaining -= cap * biomass[..., age] * unsettled
    return shares, changed, unsettled


def _fish(stock, numbers, weight, asked):
    cap = stock.maximum_share
    young = (numbers * weight)[..., :2].sum(axis=2)
    wanted = asked[:, 1] / young
    numbers[..., :2] *= 1 - np.minimum(wanted, cap)[..., None]
    shares, changed, short = _directed_shares(numbers * weight, stock.selectivity, asked[:, 0], cap)
    taken = [(shares * numbers * weight).sum(axis=2), np.minimum(wanted, cap) * young]
    outcome = changed * SELECTIVITY_CHANGED + (short | (wanted > cap)) * FELL_SHORT
    return numbers * (1 - shares), np.stack(taken, axis=-1), outcome


def _one_scenario(stock, asked):
    numbers, weight, own = stock.numbers.copy(), stock.start_weight, stock.start_spawning
    years, components = stock.weight_coefficient.shape[1:]
    share = stock.spawning_share
    mixing = np.array([[1, 0], [share, 1 - share]]) if components == 2 else np.eye(1)
    survival = np.exp(-stock.mortality / 2)[:, None]
    spawning, biomass, catch, outcome = [], [], [], []
    for year in range(years + 1):
        spawning.append(own @ mixing)
        numbers[..., 0] = stock.recruits[:, year] / np.maximum(1, stock.hinge / spawning[-1])
        biomass.append((numbers * weight).sum(axis=2))
        if year == years:
            break
        coefficient = stock.weight_coefficient[:, year, :, None]
        before, weight = weight, coefficient * stock.unit_weight
        older = np.concatenate([weight[..., 1:], weight[..., -1:]], axis=2)
        left, taken, flags = _fish(stock, numbers * survival, (before + older) / 2, asked)
        catch.append(taken)
        outcome.append(flags)
        left *= survival
        numbers = np.roll(left, 1, axis=2)
        numbers[..., -1] += left[..., -1]
        if components == 2:
            moving = stock.movement * numbers[:, 0]
            numbers += np.stack([-moving, moving], axis=1)
        own = (numbers * coefficient * stock.unit_spawning_weight)[..., 1:].sum(axis=2)
    return [np.stack(each, axis=1) for each in (spawning, biomass, catch, outcome)]


def project_with_numpy(stock, catches):
    scenarios = [_one_scenario(stock, asked) for asked in catches]
    return Projection(*(np.stack(parts) for parts in zip(*scenarios, strict=True)))
