"""Short ways to make projects and analyses."""

from zlocus.design.methods.direct import Direct
from zlocus.evaluation.analyze import analyze_without_locus, control_law
from zlocus.evaluation.plant import process_of
from zlocus.project.document import Project
from zlocus.simulation.run import run_loop


def project_of(plant, sample_time, controller="1", **more):
    return Project(sample_time, plant, Direct(controller) if isinstance(controller, str) else controller, **more)


def analysis_of(plant, sample_time, controller="1", **more):
    return analyze_without_locus(project_of(plant, sample_time, controller, **more))


def assert_same_roots(found, wanted, tolerance=1e-12):
    """Check that the roots are the same in any order, each to `tolerance` of its own size."""
    left = [complex(root) for root in found]
    assert len(left) == len(wanted)
    for root in map(complex, wanted):
        nearest = min(left, key=lambda candidate: abs(candidate - root))
        assert abs(nearest - root) <= tolerance * abs(root), (root, nearest)
        left.remove(nearest)


def run_of(project, steps):
    return run_loop(process_of(project), control_law(project), steps, project.simulation)
