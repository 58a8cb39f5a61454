"""What every group of settings has in common."""

from typing import Any, TypeGuard

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A group of settings. The docstring under each field is its entry in the manual."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        # A notebook prints pydantic's own error too, and the value at fault may be a password.
        hide_input_in_errors=True,
    )

    def resolved(self) -> dict[str, Any]:
        """The values in force, as JSON. Sections with named overrides expand them here."""
        values = self.model_dump(mode="json")
        for name, value in self:
            if isinstance(value, Section):
                values[name] = value.resolved()
        return values


def is_section_type(annotation: Any) -> TypeGuard[type[Section]]:
    """Whether a type is itself a section, and not a value or a collection of sections."""
    return isinstance(annotation, type) and issubclass(annotation, Section)
