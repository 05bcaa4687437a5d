import os

# The tests send their own events, so they neither need nor disturb a display. Set this to "xcb" to watch them.
os.environ["QT_QPA_PLATFORM"] = os.environ.get("ZLOCUS_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
