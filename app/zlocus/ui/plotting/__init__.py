"""zlocus's own plotting toolkit. It takes only axes, pan and zoom from pyqtgraph."""
