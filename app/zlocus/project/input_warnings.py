"""Warnings about models that were read by the rules, yet perhaps not as they were meant."""

from functools import lru_cache

from zlocus.errors import InputError
from zlocus.notation.expression import with_sample_time
from zlocus.notation.pasted.reading import read_pasted
from zlocus.project.document import BLOCKS, Numbers, Project


def input_warnings(project: Project) -> dict[str, tuple[str, ...]]:
    """Return the warnings on how each model was read, by the part of the project that they concern."""
    controller = project.controller
    texts = {key: [getattr(project, key)] for key in ("plant", *BLOCKS)} | {"controller": list(controller.model_texts)}
    return {
        key: tuple(
            doubt
            for text in own
            if isinstance(text, str) and text.strip()
            for doubt in _doubts(text, project.parameters, project.sample_time)
        )
        for key, own in texts.items()
    }


@lru_cache(maxsize=16)
def _doubts(text: str, parameters: Numbers, sample_time: float) -> tuple[str, ...]:
    try:
        return read_pasted(text, with_sample_time(dict(parameters), text, sample_time)).doubts
    except InputError:
        return ()
