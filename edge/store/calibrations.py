"""Calibrations. A method's newest version is the one in force."""

from edge.store.database import Database, encode
from edge.store.records import StoredCalibration


class Calibrations:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, calibration: StoredCalibration) -> None:
        sql = "INSERT INTO calibrations (method, version, body) VALUES (?, ?, ?)"
        self._db.execute(sql, calibration.method, calibration.version, encode(calibration))

    def get(self, method: str, version: int) -> StoredCalibration | None:
        sql = "SELECT body FROM calibrations WHERE method = ? AND version = ?"
        return self._db.body(StoredCalibration, sql, method, version) if 0 < version < 2**63 else None

    def newest(self, method: str, limit: int) -> list[StoredCalibration]:
        sql = "SELECT body FROM calibrations WHERE method = ? ORDER BY version DESC LIMIT ?"
        return self._db.bodies(StoredCalibration, sql, method, limit)

    def in_force(self, method: str) -> StoredCalibration | None:
        return next(iter(self.newest(method, 1)), None)

    def last_using(self, method: str, run_id: int) -> StoredCalibration | None:
        sql = """SELECT body FROM calibrations WHERE method = ? AND EXISTS (
            SELECT 1 FROM json_each(body, '$.runs') WHERE json_extract(value, '$.run_id') = ?
        ) ORDER BY version DESC LIMIT 1"""
        return self._db.body(StoredCalibration, sql, method, run_id)
