"""Laying the report out on pages."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from zlocus.evaluation.analyze import Analysis
from zlocus.files import write_atomically
from zlocus.ui.design.workspace import DesignWorkspace
from zlocus.ui.plotting.render_to_page import draw_plots
from zlocus.ui.report.content import design_pieces, implementation_pieces, is_heading
from zlocus.ui.theme import LARGE, SMALL, read_theme, scaled_font

_MARGIN_MM = 18
# The width of a page in screen pixels, which come out smaller, since a page is read from nearer than a screen.
_WIDTH = 760
_FOOTER = 30


def write_report(path: Path, analysis: Analysis, title: str, workspace: DesignWorkspace) -> None:
    """Write the PDF report. The plots are the workspace's, as they are zoomed there, but always in the light theme."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(title)
    writer.setCreator("zlocus")
    writer.setResolution(workspace.logicalDpiY())
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
    with QPainter(writer) as painter:
        pages = _Pages(writer, painter, title)
        pages.add_text(design_pieces(analysis, title, pages.theme))
        bode, step = workspace.bode, workspace.step
        plots = [(bode.plots[0], "Loop gain", bode.entries(analysis), 400)]
        if workspace.board.arrangement == "Roots":
            plots.insert(0, (workspace.zplane.plot, "Root locus", workspace.zplane.legend.entries, 620))
        else:
            plots += [(workspace.board.view(name).plots[0], name, [], 280) for name in ("Sensitivities", "Nichols")]
        for plot, name, entries, height in (*plots, (step.plots[0], "Step response", step.entries(analysis), 400)):
            draw_plots(painter, pages.reserve(height, LARGE), plot, pages.theme, name, entries)
        pages.add_text(implementation_pieces(analysis))
    write_atomically(path, bytes(buffer.data().data()))


def _typeset(html: str) -> QTextDocument:
    document = QTextDocument()
    document.setDefaultFont(scaled_font(1.08))
    document.setDocumentMargin(0)
    document.setHtml(html)
    document.setTextWidth(_WIDTH)
    return document


class _Pages:
    def __init__(self, writer: QPdfWriter, painter: QPainter, title: str) -> None:
        self._writer, self._painter, self._title = writer, painter, title
        self.theme = read_theme(is_dark=False)
        scale = writer.width() / _WIDTH
        painter.scale(scale, scale)
        self._height, self._top, self._number = writer.height() / scale - _FOOTER, 0.0, 1
        self._draw_footer()

    def reserve(self, height: float, gap: float, needs: float = 0.0) -> QRectF:
        """Return the next box of this height, on a new page if it and the room it `needs` after it would not fit."""
        if self._top and self._top + gap + height + needs > self._height:
            self._writer.newPage()
            self._top, self._number = 0.0, self._number + 1
            self._draw_footer()
        box = QRectF(0, self._top + gap if self._top else 0.0, _WIDTH, height)
        self._top = box.bottom()
        return box

    def add_text(self, pieces: Iterable[str]) -> None:
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette.setColor(QPalette.ColorRole.Text, QColor(self.theme.text))
        documents = [(piece, _typeset(piece)) for piece in pieces]
        for (piece, document), (_, following) in zip(documents, [*documents[1:], documents[-1]], strict=True):
            # A heading stays with what follows it.
            spacing = (2 * LARGE, following.size().height() + LARGE) if is_heading(piece) else (SMALL + 2, 0)
            box = self.reserve(document.size().height(), *spacing)
            self._painter.save()
            self._painter.translate(box.topLeft())
            document.documentLayout().draw(self._painter, context)
            self._painter.restore()

    def _draw_footer(self) -> None:
        box, flags = QRectF(0, self._height, _WIDTH, _FOOTER), Qt.AlignmentFlag
        self._painter.setPen(QColor(self.theme.muted))
        self._painter.setFont(scaled_font(0.88))
        self._painter.drawText(box, flags.AlignLeft | flags.AlignBottom, " ".join(self._title.split())[:90])
        self._painter.drawText(box, flags.AlignRight | flags.AlignBottom, f"zlocus  ·  {self._number}")
