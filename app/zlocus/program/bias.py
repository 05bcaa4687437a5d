"""The operating point and the feed-forward input, which stand between a linear controller and the real signals."""

from dataclasses import dataclass, replace

from zlocus.program.rewriting import rewritten
from zlocus.program.steps import Clip, Gate, Program, Step, assign, gate_memories, is_excess, renamed, sources_of

# The constants of a Program, each with the signal whose units it has. The caller of the code sets FEED_FORWARD.
FEED_FORWARD = "feed_forward"
UNITS_OF_CONSTANTS = {"r_rest": "r", "y_rest": "y", "u_rest": "u", FEED_FORWARD: "u"}
# What the linear controller reads in place of r and y, and the parts of u and of v that are its own.
DEVIATIONS = {"r": "r_deviation", "y": "y_deviation"}
OWN_U, OWN_V = "u_own", "v_own"


@dataclass(frozen=True)
class OperatingPoint:
    """The control and the true output at which the plant rests. Its model holds for deviations from them."""

    u: float = 0.0
    y: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.u or self.y)


AT_ZERO = OperatingPoint()


def with_bias(program: Program, point: OperatingPoint, sensor_gain: float, has_feed_forward: bool = False) -> Program:
    """Return the program for absolute r, y and u. Measured states stay deviations.

    The limits act on the whole of u. A model or an estimator is given only the controller's own part of it.
    """
    rests = {"r": point.y, "y": point.y * sensor_gain} if point.y else {}
    rests = {name: value for name, value in rests.items() if name in program.inputs}
    added = ({"u_rest": point.u} if point.u else {}) | ({FEED_FORWARD: 0.0} if has_feed_forward else {})
    if added:
        program = _with_added_to_u(program, list(added))
    if rests:
        front = tuple(assign(DEVIATIONS[name], (1, name), (-1, f"{name}_rest")) for name in rests)
        program = Program(output=front).then(program.with_inputs_from({name: DEVIATIONS[name] for name in rests}))
    constants = {f"{name}_rest": value for name, value in rests.items()} | added
    initial = tuple((name, point.u) for name in gate_memories(program) if point.u)
    return replace(program, constants=tuple(constants.items()), initial=initial) if constants else program


def _with_added_to_u(program: Program, added: list[str]) -> Program:
    terms = [(1, name) for name in added]
    if not any(isinstance(step, Clip) and step.target == "u" for step in program.output):
        own = program.with_inputs_from({"u": OWN_U})
        return replace(own, output=(*own.output, assign("u", (1, OWN_U), *terms)))
    memories = gate_memories(program)

    def changed(step: Step) -> list[Step]:
        if isinstance(step, Clip) and step.target == "u":
            return [assign("v", (1, OWN_V), *terms), step]
        is_about_limits = isinstance(step, Gate) or is_excess(step) or step.target in memories
        return [step if is_about_limits else renamed(step, {"v": OWN_V, "u": OWN_U})]

    program = rewritten(program, changed)
    is_read = any(OWN_U in sources_of(step) for step in program.update)
    own_part = assign(OWN_U, (1, "u"), *((-1, name) for name in added))
    return replace(program, update=(own_part, *program.update)) if is_read else program
