"""The loop whose pictures are checked: as a project, and as SciPy works it out."""

import numpy as np

from support.loops import project_of
from support.peer_loop import PeerLoop

H = 0.1
PLANT = ([4.0, 12.0], np.poly([-0.5, -2.0, -6.0]))
CONTROLLER = (7 * np.poly([0.93, 0.7]), np.poly([1.0, 0.3]))
PROJECT = project_of("4(s+3)/((s+0.5)(s+2)(s+6))", H, "7(z-0.93)(z-0.7)/((z-1)(z-0.3))")
PEER = PeerLoop(PLANT, H, CONTROLLER)
# Expanded polynomials lose digits beside the integrator, and the phase is ill defined at Nyquist.
BAND = (1e-3, 0.999 * PEER.nyquist)
