"""Exported C, compiled and loaded, for tests to run as firmware would."""

import ctypes
import subprocess

from support.exporting import files_of

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
TYPES = {"float64": "double", "float32": "float", "q31": "int32_t", "q15": "int16_t"}
C_TYPES = {"float64": ctypes.c_double, "float32": ctypes.c_float, "q31": ctypes.c_int32, "q15": ctypes.c_int16}
PROBE = """#include "law.h"
int size_of_state(void);
int size_of_state(void) {{ return (int)sizeof(law_state); }}
#ifdef LAW_LAYOUT
int size_of_coefficients(void);
int size_of_coefficients(void) {{ return (int)sizeof(law_coefficients); }}
#endif
int flags_of(const law_state *s);
int flags_of(const law_state *s) {{ (void)s; return {flags}; }}
"""


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


class Firmware:
    """A compiled controller that takes and gives signals in their own units. The simulator can drive it."""

    def __init__(self, built, folder, *flags):
        self.routine, self.reads_states = built.routine, built.analysis.law.reads_states
        number, self.units = built.routine.number, built.routine.units
        self._flags = ["at_low", "at_high", "overflow", "bad_input"][: 4 - number.is_fixed] * built.routine.has_flags
        packed = " | ".join(f"s->{name} << {bit}" for bit, name in enumerate(self._flags))
        write(folder, files_of(built, "c") | {"probe.c": PROBE.format(flags=packed or "0")})
        options = ["-std=c99", *STRICT, "-ffp-contract=off", "-shared", "-fPIC", *flags]
        subprocess.run(["cc", *options, "law.c", "probe.c", "-o", "law.so", "-lm"], cwd=folder, check=True)
        self.library, self.kind = ctypes.CDLL(str(folder / "law.so")), C_TYPES[number.key]
        self.library.law_step.restype = self.kind
        self.state = ctypes.create_string_buffer(self.library.size_of_state())
        self.reset()

    def reset(self):
        self.library.law_init(self.state)

    def encoded(self, name, value):
        if not self.units:
            return self.kind(value)
        return self.kind(self.routine.number.saturated(round(value / self.units[name])))

    def _inputs(self, r, measurements):
        values = list(map(self.encoded, self.routine.program.measurements, measurements))
        return self.encoded("r", r), (self.kind * len(values))(*values) if self.reads_states else values[0]

    def preset(self, r, measurements, u):
        self.library.law_preset(self.state, *self._inputs(r, measurements), self.encoded("u", u))

    def feed_forward(self, value):
        self.library.law_feed_forward(self.state, self.encoded("u", value))

    def step(self, r, *measurements):
        return self.library.law_step(self.state, *self._inputs(r, measurements)) * self.units.get("u", 1.0)

    def output(self, r, measurements):
        return self.step(r, *measurements)

    def update(self):
        pass

    def value(self, name):
        return 0.0

    @property
    def flags(self):
        return {name for bit, name in enumerate(self._flags) if self.library.flags_of(self.state) >> bit & 1}

    @property
    def designed(self):
        return ctypes.byref(ctypes.c_char.in_dll(self.library, "law_designed"))

    def retune(self, coefficients):
        self.library.law_retune.restype = ctypes.c_bool
        return self.library.law_retune(self.state, coefficients)

    def set_gains(self, *gains):
        self.library.law_set_gains.restype = ctypes.c_bool
        return self.library.law_set_gains(self.state, *map(ctypes.c_double, gains))

    def with_limits(self, low, high):
        """Return the designed coefficients with other limits, which are the first members after the layout."""
        source, size = ctypes.c_char.in_dll(self.library, "law_designed"), self.library.size_of_coefficients()
        copy = ctypes.create_string_buffer(ctypes.string_at(ctypes.addressof(source), size))
        limits = (self.kind * 2).from_buffer(copy, max(4, ctypes.sizeof(self.kind)))
        limits[:] = self.encoded("u", low).value, self.encoded("u", high).value
        return copy
