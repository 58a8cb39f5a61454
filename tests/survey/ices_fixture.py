"""An invented ICES survey, small enough to work by hand, written as XML or as CSV."""

import copy
import gzip
from itertools import groupby

from support import ROOT, blocks_in

(MANUAL_SETTINGS,) = blocks_in(ROOT / "docs" / "methods" / "ices.md", "toml")
SETTINGS = (
    MANUAL_SETTINGS.replace("wespas", "spring")
    .replace("Acoustic_*.xml.gz", "acoustic*")
    .replace("Biotic_*.xml.gz", "biotic*")
)


def data(minute, value, **changes):
    return {
        "LogDistance": 100 + minute // 6,
        "LogTime": f"2020-05-01T10:{minute:02}",
        "LogOrigin": "start",
        "LogValidity": "V",
        "SampleChannelDepthUpper": 0,
        "SampleChannelDepthLower": 50,
        "SamplePingAxisInterval": 1,
        "SamplePingAxisIntervalType": "distance",
        "SamplePingAxisIntervalUnit": "nmi",
        "InstrumentID": "I38",
        "DataSaCategory": "HER",
        "DataType": "C",
        "DataUnit": "m2nmi-2",
        "DataValue": value,
    } | changes


def catch(haul, category=1, **fields):
    key = {"HaulGear": "PEL", "HaulNumber": haul, "CatchSpeciesCode": 126417}
    usual = {"CatchDataType": "R", "CatchSpeciesValidity": 1, "CatchWeightUnit": "kg"}
    own = {f"Catch{name}": value for name, value in fields.items()}
    return key | {"CatchSpeciesCategory": category} | usual | own


def biology(haul, fish, code, length, grams=None):
    key = dict(list(catch(haul).items())[:4])
    measures = {"BiologyLengthCode": code, "BiologyLengthClass": length}
    weight = {"BiologyWeightUnit": "gr", "BiologyIndividualWeight": grams}
    return key | {"BiologyFishID": fish} | measures | weight


def _category(number, weight_kg, subsample_kg, fish, millimetres):
    return catch(
        1,
        number,
        SpeciesCategoryNumber=fish * weight_kg / subsample_kg,
        SpeciesCategoryWeight=weight_kg,
        SubsampledNumber=fish,
        SubsamplingFactor=weight_kg / subsample_kg,
        SubsampleWeight=subsample_kg,
        LengthCode="halfcm",
        LengthClass=millimetres,
        NumberAtLength=fish,
    )


# The mean NASC is 100 on both transects, of 2 nmi each; the last log is on neither.
# Haul 1 is 75% fish of 15 cm and 25% of 25 cm once raised. Haul 2 is all of 20 cm.
_SURVEY = {
    "Instrument": [
        {"InstrumentID": "I38", "InstrumentFrequency": 38},
        {"InstrumentID": "I120", "InstrumentFrequency": 120},
    ],
    "Data": [
        data(0, 150),
        data(0, 999, DataSaCategory="UNK"),
        data(0, 50, SampleChannelDepthUpper=50, SampleChannelDepthLower=100),
        data(0, 777, InstrumentID="I120"),
        data(6, 0, DataSaCategory="UNK"),
        data(12, 40, SamplePingAxisInterval=1852, SamplePingAxisIntervalUnit="m"),
        data(18, 160),
        data(24, 5000),
    ],
    "Haul": [
        {"HaulGear": "PEL", "HaulNumber": n, "HaulStationName": 10 + n, "HaulValidity": "V"}
        for n in (1, 2, 3)
    ],
    "Catch": [
        _category(1, 7.5, 0.25, 10, 150),
        _category(2, 12.5, 2.5, 20, 250),
        catch(2, SubsampledNumber=2, NumberAtLength=2),
        catch(3, SpeciesCode=126425, SpeciesCategoryWeight=4),
    ],
    "Biology": [
        biology(1, 1, "halfcm", 150),
        biology(2, 1, "mm", 201, 60),
        biology(2, 2, "mm", 204, 64),
    ],
    "StratumAreaData.txt": '"Stratum"\t"Area"\n"North"\t100\n',
    "Stratum_PSU.txt": '"Stratum"\t"PSU"\n"North"\t"PSU1"\n"North"\t"PSU2"\n',
    "EDSU_PSU.txt": '"EDSU"\t"PSU"\n'
    '"C1/2020-05-01T10:00:00.000Z"\t"PSU1"\n"C1/2020-05-01T10:06.000Z"\t"PSU1"\n'
    '"C1/2020-05-01T10:12:00.000Z"\t"PSU2"\n"C1/2020-05-01T10:18:00.000Z"\t"PSU2"\n'
    '"C1/2020-05-01T10:24:00.000Z"\tNA\n',
    "BioticAssignment.txt": '"Stratum"\t"PSU"\t"Layer"\t"Haul"\t"WeightingFactor"\n'
    '"North"\t"PSU1"\t"WaterColumn"\t"C1-11-1"\t4\n"North"\t"PSU1"\t"WaterColumn"\t"C1-12-2"\t1\n'
    '"North"\t"PSU2"\t"WaterColumn"\t"C1-12-2"\t1\n"North"\t"PSU2"\t"WaterColumn"\t"C1-13-3"\t1\n',
    "AcousticTargetStrengthTable.txt": '"AcousticCategory"\t"Frequency"\t"TargetStrength0"\t'
    '"LengthExponent"\n"HER"\t38000\t-71.2\t20\n',
}
_CODED = ["Origin", "Validity", "Type", "Unit", "SaCategory", "Gear", "Code"]


def survey():
    """Its records by table, and its side tables by file name, to be changed at will."""
    return copy.deepcopy(_SURVEY)


def as_csv(records, tables, cruise="C1"):
    lines = ["Cruise,Header,CruiseStartDate,CruiseLocalID", f"Cruise,Record,2020-05-01,{cruise}"]
    for table in tables:
        names = sorted({name for record in records[table] for name in record})
        lines.append(",".join([table, "Header", *names, "CruiseLocalID"]))
        for record in records[table]:
            cells = ("" if record.get(name) is None else str(record[name]) for name in names)
            lines.append(",".join([table, "Record", *cells, cruise]))
    return "\r\n".join(lines) + "\r\n"


class _Xml:
    """Codes are written as references into a vocabulary, under names that say nothing."""

    def __init__(self):
        self.codes = {}

    def element(self, name, record, inner=""):
        fields = ""
        for heading, value in record.items():
            field = heading.removeprefix(name)
            if name == "Sample" and heading == "InstrumentID":
                fields += f'<Instrument IDREF="{value}"/>'
            elif field == heading:
                continue
            elif value is None:
                fields += f'<{field} xsi:nil="true"/>'
            elif field.endswith(tuple(_CODED)):
                fields += (
                    f'<{field} IDREF="{self.codes.setdefault(value, f"c{len(self.codes)}")}"/>'
                )
            else:
                fields += f"<{field}>{value}</{field}>"
        return f"\n<{name}>{fields}{inner}</{name}>"

    def nested(self, records, names):
        name, *inner = names
        own = (name, "InstrumentID") if name == "Sample" else name
        fields = lambda record: {k: v for k, v in record.items() if k.startswith(own)}  # noqa: E731
        if not inner:
            return "".join(self.element(name, record) for record in records)
        return "".join(
            self.element(name, key, self.nested([r for r in group if "DataValue" in r], inner))
            for key, group in groupby(records, fields)
        )

    def document(self, root, head, body):
        codes = "".join(f'<Code ID="{key}">{code}</Code>' for code, key in self.codes.items())
        return (
            f'<?xml version="1.0" encoding="utf-8"?>\n<{root} xmlns:xsi="urn:x">{head}'
            f"<Vocabulary><Type>{codes}</Type></Vocabulary>"
            f"<Cruise><StartDate>2020-05-01</StartDate><LocalID>C1</LocalID>{body}</Cruise></{root}>"
        )


def acoustic_xml(records):
    xml = _Xml()
    instruments = "".join(
        '<Instrument ID="{}"><Frequency>{}</Frequency></Instrument>'.format(*each.values())
        for each in records["Instrument"]
    )
    return xml.document(
        "Acoustic", instruments, xml.nested(records["Data"], ["Log", "Sample", "Data"])
    )


def biotic_xml(records):
    xml, hauls = _Xml(), ""
    for haul in records["Haul"]:
        catches, fish = "", list(records["Biology"])
        for each in (c for c in records["Catch"] if c["HaulNumber"] == haul["HaulNumber"]):
            own = [f for f in fish if list(f.values())[:4] == list(each.values())[:4]]
            fish = [f for f in fish if f not in own]
            catches += xml.element("Catch", each, "".join(xml.element("Biology", f) for f in own))
        hauls += xml.element("Haul", haul, catches)
    return xml.document("Biotic", "", hauls)


def write(folder, records, ending="csv"):
    """The survey as files in a folder. `ending` is xml or csv, with or without .gz."""
    files = {name: text for name, text in records.items() if isinstance(text, str | bytes)}
    is_xml = ending.startswith("xml")
    files.setdefault(
        f"acoustic.{ending}",
        acoustic_xml(records) if is_xml else as_csv(records, ["Instrument", "Data"]),
    )
    files.setdefault(
        f"biotic.{ending}",
        biotic_xml(records) if is_xml else as_csv(records, ["Haul", "Catch", "Biology"]),
    )
    for name, text in files.items():
        content = text.encode() if isinstance(text, str) else text
        (folder / name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    return folder
