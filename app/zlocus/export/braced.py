"""What C and Rust spell alike."""

from abc import abstractmethod

from zlocus.export.language import Language


class Braced(Language):
    """A language with typed variables, whose members are fields of the struct that `owner` leads to."""

    both, either = "&&", "||"
    owner: str
    kind: str
    wide_kind: str

    @abstractmethod
    def value_named(self, name: str) -> str:
        """Return how the code reads a limit or a constant."""

    def is_field(self, name: str) -> bool:
        return name in self.members or name in self.switches

    def kind_of(self, name: str) -> str:
        if name in self.switches:
            return "bool"
        return self.wide_kind if name in self.routine.wide else self.kind

    def name(self, name: str) -> str:
        if self.is_field(name):
            return f"{self.owner}{name}"
        if name in self.constants:
            return self.value_named(name)
        return self.argument(name) if name in self.program.inputs else name

    def recalled(self, line: str) -> str:
        return f"{self.owner}{line}[{self.owner}{line}_at]"

    def keeping_inputs(self) -> list[str]:
        """Return the statements that keep the inputs that a separate update needs."""
        return [f"{self.name(name)} = {self.argument(name)};" for name in self.program.inputs if name in self.held]
