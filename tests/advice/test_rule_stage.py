import pytest
from desks import BaseDesk
from support import build_tables

from agulhas.etl.sql_model import load_library
from agulhas.model.omp.stage import apply_rule
from agulhas.reports.advice import documents
from agulhas.reports.document import gather
from agulhas.reports.html import Imprint, to_html
from agulhas.store.errors import ModelError, SettingsError

SURVEYS = """species,area,survey,year,biomass_t,cv,vintage
    sardine,all,november,2007,260685,,2007
    sardine,all,november,2007,256727,0.345,2011
    sardine,all,november,2008,2000000,0.3,2011
    sardine,all,november,2009,100000,0.3,2011
    anchovy,all,november,2007,2507501,,2007
    anchovy,all,november,2008,2507501,0.2,2011
    anchovy,all,november,2009,2507501,0.2,2011"""
HISTORY = """species,year,season,tonnes
    sardine,2007,directed,162436
    anchovy,2007,normal,386942
    anchovy,2007,additional,150000
    sardine,2008,directed,90776
    anchovy,2008,normal,200000
    anchovy,2009,normal,200000"""


@pytest.fixture(scope="module")
def advise():
    con = build_tables({"survey_biomass": SURVEYS, "tac_history": HISTORY})
    con.execute("INSERT INTO meta.database VALUES (1, '0', '2026-01-01', false, 'a', 'b')")
    desk = BaseDesk(con)

    def limits(text):
        apply_rule(con, desk.store(f"[advice]\n{text}"))
        query = "SELECT (year, species, kind), round(tonnes, 1) FROM advice.catch_limit"
        return dict(con.execute(query).fetchall())

    limits.db = desk
    return limits


def page(db):
    (document,) = documents(db)
    imprint = Imprint("Test", db.value("SELECT built_at::DATE FROM meta.database"))
    html = to_html(document, list(gather(db, document.sections, {})), imprint)
    return " ".join(html.split())


def test_a_pinned_vintage_gives_the_advice_of_its_time(advise):
    assert advise("vintage = 2007") == {
        (2008, "sardine", "tac"): 90_776.1,
        (2008, "anchovy", "tac"): 247_500,
        (2008, "sardine", "tab"): 28_565.9,
    }
    assert advise("year = 2008")[2008, "sardine", "tac"] == 90_488.6


def test_the_year_after_the_last_survey_is_the_default_and_may_be_exceptional(advise):
    assert advise("") == {(2010, "anchovy", "tac"): 150_000}
    assert "No sardine limit is recommended here" in page(advise.db)


def test_a_later_rule_set_is_data_and_leaves_earlier_years_alone(advise):
    later = "[advice.rules.OMP-09]\nfirst_year = 2009\nsardine_beta = 0.1"
    assert advise(f"year = 2009\n{later}")[2009, "sardine", "tac"] == 200_000
    assert "under OMP-09 before constraints. No constraint binds" in page(advise.db)
    assert advise(f"year = 2008\n{later}")[2008, "sardine", "tac"] == 90_488.6


def test_a_changed_constant_is_declared_and_a_rule_set_cannot_slip_in(advise):
    advise("year = 2009\n[advice.rules.OMP-08]\nsardine_beta = 0.2")
    text = page(advise.db)
    assert "not OMP-08 as published:</b> the settings change sardine_beta." in text
    assert "Cunningham and Butterworth’s paper" not in text
    with pytest.raises(SettingsError, match="a first_year of its own"):
        advise("year = 2008\n[advice.rules.OMP-14]\nsardine_beta = 0.5")


def test_a_declaration_overrides_the_rule_and_stays_text(advise):
    assert (2009, "sardine", "tac") not in advise('year = 2009\nsardine.declared = "<b>Red tide"')
    assert "&lt;b&gt;Red tide" in page(advise.db)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year = 2020", "no November survey estimate of sardine for 2019, and the last, of 2009"),
        ("year = 2009\nvintage = 2007", "pinned to vintage 2007"),
        ('year = 2008\nanchovy_season = "early"', "tac_history for anchovy, 2007, season early"),
    ],
)
def test_advice_asked_for_is_refused_without_its_data(advise, text, message):
    with pytest.raises(ModelError, match=message):
        advise(text)


def test_a_missed_survey_counts_as_exceptional_for_each_species(advise):
    assert advise("year = 2011") == {}
    reasons = advise.db.rows("SELECT year, species FROM advice.exceptional ORDER BY species")
    assert reasons == [{"year": 2011, "species": name} for name in ("anchovy", "sardine")]
    assert "estimate of sardine for 2010; the last is that of 2009" in page(advise.db)


@pytest.fixture(scope="module")
def with_catch():
    catch = "species,area,fleet,year,month,tonnes\nsardine,west,directed,2007,6,100"
    inputs = {"survey_biomass": SURVEYS, "tac_history": HISTORY, "catch_tonnes": catch}
    targets = ["survey.estimate", "survey.recruits", "catch.tonnes"]
    return BaseDesk(build_tables(inputs, targets=targets))


@pytest.mark.parametrize(
    ("settings", "catch_year", "remedy"),
    [
        ("year = 2008", 2007, "November survey of 2009, TACs for 2009. Remove year and vintage"),
        ("", 2010, "If the survey of 2010 was missed, set year = 2011"),
        ("", 2009, None),
    ],
)
def test_an_earlier_years_limits_say_that_newer_data_are_on_file(
    with_catch, settings, catch_year, remedy
):
    con = with_catch.con
    con.execute("UPDATE catch.tonnes SET year = ?", [catch_year])
    apply_rule(con, with_catch.store(f"[advice]\n{settings}"))
    newer = con.execute(load_library().models["advice.newer_data"].sql).fetchall()
    assert [remedy in message for *_, message in newer] == [True] * bool(remedy)
