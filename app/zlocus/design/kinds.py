"""The kinds of controller. Each is a frozen dataclass whose fields are its keys in the project file."""

from zlocus.design.direct import Direct
from zlocus.design.emulation import Emulation

Controller = Direct | Emulation

KINDS: dict[str, type[Controller]] = {Direct.kind: Direct, Emulation.kind: Emulation}
