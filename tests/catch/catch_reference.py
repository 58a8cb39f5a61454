"""Random landings, and the allocation done the slow, plain way, to check the SQL against."""

import random
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction

import polars as pl

SPECIES = ("anchovy", "round_herring", "sardine")
AREAS = ("9", "10", "11", "12", "13")  # "10" sorts before "9" as text.
COASTS = dict(zip(AREAS, ("west", "west", "south", "south", "east"), strict=True))
WINDOWS = ((0, 0), (1, 0), (1, 1), (2, 1), (2, 2))
MATCHES = (("coast", "target"), ("target",), ("coast",), ())


def random_records(seed, landings, days, sampled_share, strata=None):
    """Few distinct values, so that ties and boundaries are common."""
    rng = random.Random(seed)
    catch, throws, fish = [], [], []
    for number in range(landings):
        day = date(2003, 12, 10) + timedelta(rng.randrange(days))
        trip = {"vessel": f"V{rng.randrange(25)}", "landing_date": day}
        segment = {name: rng.choice(values) for name, values in (strata or {}).items()}
        for species in rng.sample(SPECIES, rng.randint(1, 3)):
            tonnes = rng.choice([0.1, 0.2, 0.3, 0.6, 12.5])
            landed = {"species": species, "tonnes": tonnes}
            catch.append({"landing_id": f"L{number}", **trip, **segment, **landed})
            if rng.random() < sampled_share or not fish:
                sample = {"sample_id": f"S{number}", **trip, "species": species}
                sample["sample_mass_g"] = rng.randint(200, 900)
                for half_cm in rng.sample(range(14, 30), 3):
                    fish.append({**sample, "length_cm": half_cm / 2, "count": rng.randint(1, 20)})
        for throw_no in range(1, 1 + (rng.choice([0, 1, 2, 3]) if throws else 1)):
            throws.append(
                {
                    "landing_id": f"L{number}",
                    "throw_no": throw_no,
                    "throw_date": day - timedelta(rng.randrange(3)),
                    "pool_area": rng.choice(AREAS),
                    "longitude": rng.choice([None, 19.999, 20.0, 24.83, 24.84]),
                    "estimated_t": rng.choice([None, 0.0, 10.0, 20.0]),
                }
            )
    areas = [
        {"pool_area": area, "coast": COASTS[area], "neighbours": " ".join(_neighbours(area))}
        for area in AREAS
    ]
    return {"catch": catch, "throw": throws, "lfreq": fish, "pool_areas": areas}


def as_frames(records):
    return {name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in records.items()}


def _neighbours(area):
    return [other for other in AREAS if abs(int(other) - int(area)) == 1]


def _week(day):
    return (day.toordinal() - 1) // 7


def _place_by_throws(throws):
    throw = min(
        throws,
        key=lambda t: (
            t["estimated_t"] is None,
            -(t["estimated_t"] or 0),
            t["throw_date"],
            t["throw_no"],
        ),
    )
    east = throw["longitude"]
    coast = COASTS[throw["pool_area"]]
    if east is not None:
        coast = "west" if east < 20 else "south" if east < 24 + 50 / 60 else "east"
    return {"area": throw["pool_area"], "coast": coast, "week": _week(throw["throw_date"])}


def _infer_place(landing, placed):
    for days in range(8):
        tonnes = Counter()
        for other in placed:
            near = abs((other["date"] - landing["date"]).days) <= days
            if near and other["target"] == landing["target"]:
                tonnes[other["area"], other["coast"]] += sum(other["tonnes"].values())
        if tonnes:
            return min(tonnes, key=lambda place: (-tonnes[place], place))
    return None, "west"


def _landings(records):
    landings = {}
    for row in records["catch"]:
        day = row["landing_date"]
        blank = {"date": day, "vessel": row["vessel"], "month": 12 * day.year + day.month - 1}
        landing = landings.setdefault(row["landing_id"], row | blank | {"tonnes": {}})
        landing["tonnes"][row["species"]] = Fraction(str(row["tonnes"]))
    for landing_id, landing in landings.items():
        tonnes = landing["tonnes"]
        landing["target"] = max(sorted(tonnes), key=tonnes.get)
        landing["mostly_anchovy"] = 2 * tonnes.get("anchovy", 0) > sum(tonnes.values())
        if throws := [t for t in records["throw"] if t["landing_id"] == landing_id]:
            landing |= _place_by_throws(throws)
    placed = [landing for landing in landings.values() if "area" in landing]
    for landing in landings.values():
        if "area" not in landing:
            landing["area"], landing["coast"] = _infer_place(landing, placed)
            landing["week"] = _week(landing["date"])
    return landings


def _stock(species, landing):
    return species, species == "sardine" and landing["mostly_anchovy"]


def _samples(records, landings):
    samples = {}
    for row in records["lfreq"]:
        trip = row["vessel"], row["landing_date"]
        matches = [each for each in landings.values() if (each["vessel"], each["date"]) == trip]
        if len(matches) == 1:
            blank = {"stock": _stock(row["species"], matches[0]), "mass": row["sample_mass_g"]}
            key = row["sample_id"], row["species"]
            sample = samples.setdefault(key, matches[0] | blank | {"counts": Counter()})
            sample["counts"][row["length_cm"]] += row["count"]
    return list(samples.values())


def _ladder(landing, samples, strata):
    def alike(keys):
        keys = (*keys, *strata) if "target" in keys else keys
        return [s for s in samples if all(s[key] == landing[key] for key in keys)]

    for weeks, areas in WINDOWS:
        yield [
            s
            for s in alike(("coast", "target"))
            if s["area"] and landing["area"] and abs(int(s["area"]) - int(landing["area"])) <= areas
            if abs(s["week"] - landing["week"]) <= weeks
        ]
    for offset in (0, -1, 1):
        for keys in MATCHES:
            yield [s for s in alike(keys) if s["month"] == landing["month"] + offset]


def allocate(records, strata=()):
    """(fleet, coast, step) by landing and species, and numbers as in catch.raised_length."""
    landings = _landings(records)
    samples = _samples(records, landings)
    parts, lent, lent_t = {}, defaultdict(Counter), Counter()
    for landing_id, landing in landings.items():
        for species, tonnes in landing["tonnes"].items():
            stock = _stock(species, landing)
            steps = enumerate(_ladder(landing, [s for s in samples if s["stock"] == stock], strata))
            step, pool = next(((step, pool) for step, pool in steps if pool), (None, []))
            counts = sum((s["counts"] for s in pool), Counter())
            numbers = {
                cm: n * tonnes * 10**6 / sum(s["mass"] for s in pool) for cm, n in counts.items()
            }
            parts[landing_id, species] = step, numbers
            if step is not None and step <= 8:
                lent[stock, landing["month"]].update(numbers)
                lent_t[stock, landing["month"]] += tonnes
    allocation, raised = {}, Counter()
    for (landing_id, species), (step, numbers) in parts.items():
        landing = landings[landing_id]
        former = [(_stock(species, landing), landing["month"] - back) for back in range(1, 13)]
        if step is None and (lender := next((key for key in former if key in lent), None)):
            scale = landing["tonnes"][species] / lent_t[lender]
            step, numbers = 17, {cm: n * scale for cm, n in lent[lender].items()}
        bycatch = "anchovy_bycatch" if landing["mostly_anchovy"] else "other_bycatch"
        fleet = "directed" if species == landing["target"] else bycatch
        allocation[landing_id, species] = fleet, landing["coast"], step
        frequency = species, fleet, landing["coast"], landing["date"].year, landing["date"].month
        raised.update({(*frequency, cm): n for cm, n in numbers.items()})
    return allocation, {key: float(numbers) for key, numbers in raised.items()}
