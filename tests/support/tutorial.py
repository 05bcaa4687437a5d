"""The steps of docs/tutorial.md, by mouse and keys. Each yields the name of its picture, and the analysis."""

from support.dialogs import answering


def follow_tutorial(studio, folder):
    studio.keys("Ctrl+N")
    studio.type("Plant", "40/(s(s+8))")
    studio.type("Sample time", "20 ms")
    yield "plant", studio.session.analysis
    for title, limit in (("Overshoot", "10"), ("Settling time", "0.5"), ("Phase margin", "55")):
        studio.pick("Add a requirement", title)
        studio.type(title, limit)
    for tool, place in (("Add a real zero", 0.8), ("Add a real pole", 0.4)):
        studio.click(tool)
        studio.click_plane(place)
    yield "lead", studio.session.analysis
    studio.click("Keep design")
    studio.click("Tune")
    yield "tuned", studio.session.analysis
    studio.type("Lower limit of u", "-2")
    studio.type("Upper limit of u", "2")
    studio.go_to("Simulation")
    yield "simulation", studio.session.analysis
    studio.click("Export")
    studio.choose("Number format", "float32")
    studio.type("Name", "servo")
    yield "export", studio.session.analysis
    with answering(folder):
        studio.click("Save")
    studio.click("Close")
