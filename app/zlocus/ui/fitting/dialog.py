"""The dialog that reads a log, fits a model to it, and makes that the project's plant.

The fit is made anew whenever a choice changes.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QProgressBar, QPushButton, QStackedWidget, QWidget

from zlocus.data import SIMULATED_LOG
from zlocus.editing.import_plant import with_fitted_plant
from zlocus.errors import InputError
from zlocus.identification.estimates import Fit
from zlocus.identification.logs.column_roles import is_frequency_response
from zlocus.identification.logs.table import LogTable, parse_table, read_table
from zlocus.notation.quantities import RADIANS_PER_SECOND, round_significant, shortest, with_prefix
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.fitting.forms import Form, Prepared, RecordForm, ResponseForm
from zlocus.ui.fitting.tables import Preview, ResultCard
from zlocus.ui.loop_plots.bode_charts import BodeCharts, frequency_chart
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.plotting.workspace import Workspace
from zlocus.ui.theme import LARGE, Appearance
from zlocus.ui.widgets.controls import Choice, column, label, push_button, restyle, row
from zlocus.ui.widgets.file_dialogs import dropped_file
from zlocus.ui.widgets.side_panel import Group, SidePanel

_LARGEST_SIZE = QSize(1400, 880)
_KINDS = {"test": "A test in time", "response": "A frequency response"}
_DECIMAL_MARKS = {"": "Decimal mark: as found", ".": "Decimal mark: point", ",": "Decimal mark: comma"}
_WELCOME = (
    "Open a CSV, TSV or text log, drop one here, or paste cells from a spreadsheet.\n\n"
    "A test needs columns for time, input and output.\nA frequency response needs frequency, magnitude and phase."
)


class FitDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, appearance: Appearance, folder: Callable[[], Path]) -> None:
        super().__init__(parent)
        self._session, self._folder = session, folder
        self._source: Callable[[str, Progress], LogTable] | None = None
        self._table: LogTable | None = None
        self._name, self._is_drawn = "", False
        self.fit: Fit | None = None
        self.setWindowTitle("Fit the plant to a log")
        self.setAcceptDrops(True)
        self.resize((parent.size() - QSize(60, 50)).boundedTo(_LARGEST_SIZE))
        self._forms: dict[str, Form] = {"test": RecordForm(), "response": ResponseForm(appearance)}
        self._cards = {key: ChartCard("Data and fit", *charts) for key, charts in _charts(appearance).items()}
        self._cards["test"].body.setStretch(1, 2)
        self._preview, self._result = Preview(appearance), ResultCard(appearance)
        self._plots = QStackedWidget()
        for page in (self._welcome(), *self._cards.values()):
            self._plots.addWidget(page)
        for key, form in self._forms.items():
            form.changed.connect(self._refit)
            crop = push_button(
                "Crop to the view", "Zoom with the wheel, then fit only what is shown", partial(self._crop, key)
            )
            form.range.add_row(crop)
        self._tables = QWidget()
        self._tables.setLayout(tables := row(self._preview, self._result))
        for place, share in enumerate((3, 2)):
            tables.setStretch(place, share)
        workspace = Workspace()
        workspace.arrange(
            SidePanel(self._log_group(), *self._forms.values()), self._plots, self._tables, self._footer()
        )
        column(self, 0).addWidget(workspace)
        self._job = session.new_job()
        self._job.progressed.connect(self._show_progress)
        self._job.finished.connect(self._finish_stage)
        self._job.failed.connect(self._fail)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        self._show_kind()
        self._show_status("")

    def open_log(self, path: Path) -> None:
        self._read(path.name, partial(read_table, path))

    def paste(self) -> None:
        self._read("Pasted cells", partial(parse_table, QApplication.clipboard().text()))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(dropped_file(event) is not None)

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event):
            self.open_log(path)

    def hideEvent(self, event: QHideEvent) -> None:
        if self._job.is_running:
            self._cancel()

    def _welcome(self) -> QWidget:
        page, words = QWidget(), label(_WELCOME, "muted")
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        sample = push_button(
            "Try a simulated log", "Of a heater, with three steps", partial(self.open_log, SIMULATED_LOG)
        )
        layout = column(page, LARGE)
        layout.addStretch()
        layout.addWidget(words)
        layout.addLayout(row(None, sample, None))
        layout.addStretch()
        return page

    def _log_group(self) -> Group:
        group, self._about = Group("Log"), label(role="muted", wraps=True)
        self._kind = Choice("Kind of log", _KINDS, lambda _: self._refit())
        self._mark = Choice("Decimal mark", _DECIMAL_MARKS, lambda _: self._read(self._name, self._source), "quiet")
        group.header.addWidget(self._mark)
        group.add_row(
            push_button("&Open…", "A CSV, TSV or text file", self._choose),
            push_button("&Paste", "Cells copied from a spreadsheet", self.paste),
        )
        for widget in (self._about, self._kind):
            group.body.addWidget(widget)
        return group

    def _footer(self) -> QWidget:
        self._status = label(wraps=True)
        self._status.setAccessibleName("Status of the fit")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedWidth(160)
        self._stop = push_button("Cancel", "Stop reading or fitting", self._cancel)
        self._use = push_button("Make it the plant", "Put this model in the project", self._use_fit, "primary")
        footer = QWidget()
        footer.setLayout(
            line := row(
                self._status,
                self._progress,
                self._stop,
                push_button("Close", "Leave the plant as it is", self.reject),
                self._use,
            )
        )
        line.setStretch(0, 1)
        return footer

    def _choose(self) -> None:
        kinds = "Logs (*.csv *.tsv *.txt *.log *.dat);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Open a log", str(self._folder()), kinds)[0]:
            self.open_log(Path(name))

    def _read(self, name: str, source: Callable[[str, Progress], LogTable] | None) -> None:
        if source:
            self._name, self._source, self._table = name, source, None
            self._show_kind()
            self._start(f"Reading {name}…", partial(source, self._mark.key))

    def _refit(self) -> None:
        self._show_kind()
        form = self._forms[self._kind.key]
        if self._table and form.is_valid:
            self._preview.show_table(self._table, form.roles())
            prepare = form.work(self._table)
            self._start("Fitting…", lambda _: (prepared := prepare(), prepared.pictures(None)))
        else:
            self._job.cancel()
            self._show_fit(None)
            self._show_status("")

    def _start(self, doing: str, work: Callable[[Progress], object]) -> None:
        self._is_drawn = False
        self._show_fit(None)
        self._show_status(doing)
        self._job.start(work)

    def _finish_stage(self, found: LogTable | tuple[Prepared | Fit, list[Picture]]) -> None:
        """Show the result of one stage of the work (reading, drawing the data, fitting), and start the next."""
        if isinstance(found, LogTable):
            for form in self._forms.values():
                form.show_table(found)
            self._table = found
            self._kind.show_key("response" if is_frequency_response(found) else "test")
            self._about.setText(f"{self._name}: {len(found.lines)} rows")
            self._refit()
            for card in self._cards.values():
                card.fit()
            return
        (result, pictures), self._is_drawn = found, True
        for chart, picture in zip(self._cards[self._kind.key].charts, pictures, strict=True):
            chart.show_picture(picture)
        if isinstance(result, Fit):
            self._show_fit(result)
            self._show_status(" ".join(result.notes), "caution")
        else:
            self._job.start(lambda progress: (fit := result.fit(progress), result.pictures(fit)))

    def _fail(self, mistake: InputError) -> None:
        for chart in self._cards[self._kind.key].charts:
            chart.show_picture(chart.picture if self._is_drawn else None)
        self._show_status(str(mistake), "mistake")

    def _show_kind(self) -> None:
        has_table = self._table is not None
        for key, form in self._forms.items():
            form.setVisible(has_table and key == self._kind.key)
        for widget in (self._about, self._kind, self._tables):
            widget.setVisible(has_table)
        self._plots.setCurrentIndex(1 + list(_KINDS).index(self._kind.key) if has_table else 0)

    def _show_fit(self, fit: Fit | None) -> None:
        self.fit = fit
        self._use.setEnabled(fit is not None)
        self._result.show_fit(fit, is_relative=self._kind.key == "response")

    def _show_progress(self, share: float) -> None:
        self._progress.setValue(round(100 * share))
        for widget in (self._progress, self._stop):
            widget.show()

    def _show_status(self, text: str, role: str = "muted") -> None:
        """Show a line of status, and hide the progress bar until some work reports progress."""
        self._status.setText(text)
        restyle(self._status, "role", role)
        self._use.setEnabled(self.fit is not None)
        for widget in (self._progress, self._stop):
            widget.hide()

    def _cancel(self) -> None:
        self._job.cancel()
        self._show_status("Cancelled. Change any choice to fit again.")

    def _crop(self, key: str) -> None:
        """Set the range to fit to what the first chart shows."""
        chart = self._cards[key].charts[0]
        for field, end in zip(self._forms[key].crop, (chart.frame.low.real, chart.frame.high.real), strict=True):
            size = RADIANS_PER_SECOND[chart.appearance.frequency_unit]
            field.set_text(shortest(round_significant(10**end / size if chart.is_log else end, 5)))
        self._cards[key].fit()

    def _use_fit(self) -> None:
        fit, project = self.fit, self._session.project
        if fit is None:
            return
        changed = with_fitted_plant(project, fit)
        self._session.edit(changed, "fit the plant")
        sampled = ranges = ""
        if changed.sample_time != project.sample_time:
            sampled = f", sampled every {with_prefix(changed.sample_time, 's', 4)}"
        if fit.parameters:
            ranges = " Its ranges are only the fit's own uncertainty: widen them in Robustness."
        self._session.notice.emit(f"The fit is now the plant{sampled}. The controller is as it was.{ranges}")
        self.accept()


def _charts(appearance: Appearance) -> dict[str, list[Chart]]:
    in_time = (
        Chart(appearance, f"Logged {caption.lower()}", caption, "s") for caption in ("Output", "Input", "Residual")
    )
    in_frequency = *BodeCharts.named(appearance, "Measured"), frequency_chart(appearance, "Measured error", "Error (%)")
    return {"test": list(in_time), "response": list(in_frequency)}
