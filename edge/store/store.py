"""A data folder: one database, and a journal for each run."""

from pathlib import Path

from edge.store.audit import Audit
from edge.store.calibrations import Calibrations
from edge.store.database import Database
from edge.store.documents import Documents
from edge.store.outbox import Outbox
from edge.store.queue import Queue
from edge.store.results import Protocols, Results
from edge.store.runs import Runs

DATABASE_NAME = "peakpi.sqlite3"


class Store:
    def __init__(self, folder: Path, database: Database | None = None) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.database = database or Database(folder / DATABASE_NAME)
        self.transaction = self.database.transaction
        self.runs = Runs(self.database)
        self.calibrations = Calibrations(self.database)
        self.results = Results(self.database)
        self.protocols = Protocols(self.database)
        self.documents = Documents(self.database)
        self.queue = Queue(self.database)
        self.outbox = Outbox(self.database)
        self.audit = Audit(self.database)
