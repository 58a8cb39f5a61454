import re

import pytest

from agulhas.store.errors import SettingsError
from agulhas.store.settings import Settings, load_settings, parse_settings
from agulhas.store.settings.reference import commented_defaults


def test_every_fault_is_named_at_once_with_a_suggestion():
    text = "[advice]\nyeer = 2008\nvintage = 'new'\n[advice.rules.X]\nsardine_betta = 1\n[projet]"
    with pytest.raises(SettingsError) as raised:
        parse_settings(text)
    message = str(raised.value)
    assert "advice.yeer: there is no such setting. Did you mean year?" in message
    assert "advice.vintage: found 'new'" in message
    assert "Did you mean sardine_beta?" in message
    assert "Did you mean project?" in message


def test_a_key_under_the_wrong_heading_is_sent_home():
    with pytest.raises(SettingsError, match=r"It belongs under \[documents\]"):
        parse_settings("authors = ['A']")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[advice\n", "line 1"),
        ("[advice.rules.X]\nsardine_beta = nan", "finite"),
        ("[advice.rules.X]\nsardine_buffer_t = 1000", "must be below sardine_buffer_t"),
        ("[advice]\nrule = 'OMP-99'", "not one of: OMP-08"),
    ],
)
def test_unusable_settings_are_refused(text, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_file_is_read_as_windows_editors_save_it(tmp_path, encoding):
    (tmp_path / "s.toml").write_text('[project]\r\nname = "Lüderitz"', encoding=encoding)
    assert load_settings(tmp_path / "s.toml").project.name == "Lüderitz"


def test_the_commented_defaults_are_the_defaults():
    uncommented = re.sub(r"(?m)^# ", "", commented_defaults())
    assert "\nfirst_month = 11\n" in uncommented
    assert parse_settings(uncommented).resolved() == Settings().resolved()
