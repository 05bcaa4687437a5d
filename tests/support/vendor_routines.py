"""Exported vendor tables, compiled with stand-ins for the arithmetic that the vendors document."""

import ctypes
import re
import subprocess

from support.exporting import files_of

STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-ffp-contract=off"]
# The fields are in an order of their own, which only designated initializers survive.
DCL = """
typedef struct { void *css; float x[3], a2, b1, a1, b2, b0; } DCL_DF22;
typedef struct { void *css; float x[3], a3, a2, b3, b1, a1, b2, b0; } DCL_DF23;
#define TRANSPOSED(c, b3, a3) \\
    const float u = c->b0 * e + c->x[0]; \\
    if (u >= most || u <= least) return u >= most ? most : least; \\
    c->x[0] = c->b1 * e + c->x[1] - c->a1 * u; \\
    c->x[1] = c->b2 * e + c->x[2] - c->a2 * u; \\
    c->x[2] = b3 * e - a3 * u; \\
    return u;
float DCL_runDF22Clamp(DCL_DF22 *c, float e, float most, float least) { TRANSPOSED(c, 0.0f, 0.0f) }
float DCL_runDF23Clamp(DCL_DF23 *c, float e, float most, float least) { TRANSPOSED(c, c->b3, c->a3) }
float step(float r) { const float y = 0; float u; USAGE return u; }
"""
POLES_ZEROS = """
static const float b[] = {B_TERMS}, a[] = {0, A_TERMS};
static float e[ORDER + 1], u[ORDER + 1];
float step(float error)
{
    float sum = PREFIX_K * b[0] * error;
    for (int age = ORDER; age > 0; --age) {
        e[age] = e[age - 1];
        u[age] = u[age - 1];
        sum += PREFIX_K * b[age] * e[age] + a[age] * u[age];
    }
    e[0] = error;
    u[0] = sum > PREFIX_MAX ? PREFIX_MAX : sum < -PREFIX_MAX ? -PREFIX_MAX : sum;
    return u[0] < PREFIX_MIN ? PREFIX_MIN : u[0];
}
"""
# Each product is cut to the accumulator's 22 fractional bits, and the sum to 15 after the gain.
FMAC = """
static int32_t e[LAW_FMAC_P], u[LAW_FMAC_Q];
float step(float error)
{
    int32_t sum = 0;
    for (int age = LAW_FMAC_P - 1; age >= 0; --age) {
        e[age] = age ? e[age - 1] : (int32_t)error;
        sum += (LAW_FMAC_B[age] * e[age]) >> 8;
    }
    for (int age = LAW_FMAC_Q - 1; age >= 0; --age) {
        sum += (LAW_FMAC_A[age] * u[age]) >> 8;
        if (age) u[age] = u[age - 1];
    }
    sum >>= 7 - LAW_FMAC_R;
    u[0] = sum > 32767 ? 32767 : sum < -32768 ? -32768 : sum;
    return (float)u[0];
}
"""


def header_of(built, target):
    (text,) = files_of(built, target).values()
    return text


def compiled(built, target, folder):
    """Return a function from e to u in the design's units, which runs one sample of the table. It starts at rest."""
    header, library = header_of(built, target), folder / f"{target}.so"
    (folder / "table.h").write_text(header, encoding="utf-8")
    (folder / "run.c").write_text('#include "table.h"\n' * 2 + _stand_in(header, target))
    subprocess.run(["cc", *STRICT, "-shared", "-fPIC", "run.c", "-o", library], cwd=folder, check=True)
    step = ctypes.CDLL(str(library)).step
    step.restype, step.argtypes = ctypes.c_float, [ctypes.c_float]
    if target != "fmac":
        return step
    e_unit, u_unit = (float(size) / 2**15 for size in re.search(r"for e = (.*), u = (.*)\.\n", header).groups())
    return lambda e: u_unit * step(round(e / e_unit))


def _stand_in(header, target):
    if target == "dcl":
        return DCL.replace("USAGE", " ".join(re.findall(r"(?m)^ \*     (.*;)$", header)))
    if target == "fmac":
        return FMAC
    order = int(target[0])
    b, a = (", ".join(f"PREFIX_{side}{age}" for age in range(side == "A", order + 1)) for side in "BA")
    source = POLES_ZEROS.replace("B_TERMS", b).replace("A_TERMS", a).replace("ORDER", str(order))
    return source.replace("PREFIX", f"LAW_{target.upper()}")
