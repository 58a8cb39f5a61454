"""The settings of a project, read from `agulhas.toml`."""

from pathlib import Path

from pydantic import ValidationError

from ..errors import SettingsError
from .advice import AdviceSettings
from .assessment import AssessmentSettings
from .base import Section
from .catch import CatchSettings
from .checks import CheckSettings
from .diagnostics import DiagnosticSettings
from .documents import DocumentSettings
from .evaluation import EvaluationSettings
from .extract import ExtractSettings
from .inputs import InputSettings
from .messages import explain
from .project import ProjectSettings
from .projection import ProjectionSettings
from .sampling import SamplingSettings
from .survey import SurveySettings
from .toml import read_toml

SETTINGS_NAME = "agulhas.toml"


class Settings(Section):
    """All settings. Every one has a default, so an empty file is valid."""

    project: ProjectSettings = ProjectSettings()
    extract: ExtractSettings = ExtractSettings()
    inputs: InputSettings = InputSettings()
    catch: CatchSettings = CatchSettings()
    survey: SurveySettings = SurveySettings()
    checks: CheckSettings = CheckSettings()
    assessment: AssessmentSettings = AssessmentSettings()
    advice: AdviceSettings = AdviceSettings()
    projection: ProjectionSettings = ProjectionSettings()
    evaluation: EvaluationSettings = EvaluationSettings()
    sampling: SamplingSettings = SamplingSettings()
    diagnostics: DiagnosticSettings = DiagnosticSettings()
    documents: DocumentSettings = DocumentSettings()


def parse_settings(text: str, file: str = SETTINGS_NAME) -> Settings:
    """Validate TOML text, naming every fault in it at once."""
    try:
        return Settings.model_validate(read_toml(text, file))
    except ValidationError as error:
        faults = "".join(f"\n  {explain(Settings, fault)}" for fault in error.errors())
        raise SettingsError(f"{file} cannot be used:{faults}") from error


def load_settings(path: Path) -> Settings:
    """Read a settings file; if there is none, the defaults."""
    if not path.exists():
        return Settings()
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"{path}, line {line}: save the file as UTF-8.") from error
    return parse_settings(text, str(path))
