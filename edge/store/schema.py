"""The database's tables. A released step never changes: a new format version is a new step at the end."""

# "PkPi", which tells our database from another program's.
APPLICATION_ID = 0x506B5069

_APPEND_ONLY = ("recordings", "run_revisions", "calibrations", "results", "protocols", "protocol_files", "audit")

_VERSION_1 = [
    # Narrow on purpose: a search reads every row. From `injected` on, the columns repeat other tables' newest rows.
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        key TEXT NOT NULL UNIQUE,
        group_id INTEGER,
        method TEXT NOT NULL,
        role TEXT NOT NULL,
        status TEXT NOT NULL,
        made_at TEXT NOT NULL,
        operator TEXT NOT NULL,
        simulated INTEGER NOT NULL DEFAULT 0,
        pending INTEGER NOT NULL DEFAULT 0,
        injected INTEGER NOT NULL DEFAULT 0,
        ticked TEXT NOT NULL DEFAULT '[]',
        sample TEXT NOT NULL DEFAULT '',
        sample_folded TEXT NOT NULL DEFAULT '',
        excluded INTEGER NOT NULL DEFAULT 0,
        valid INTEGER,
        protocol TEXT NOT NULL DEFAULT ''
    )""",
    "CREATE INDEX runs_by_group ON runs (group_id)",
    "CREATE INDEX runs_by_role ON runs (method, role)",
    "CREATE INDEX runs_by_sample ON runs (method, sample)",
    "CREATE INDEX runs_under_way ON runs (id) WHERE status IN ('waiting', 'running')",
    "CREATE INDEX runs_pending ON runs (method) WHERE pending",
    "CREATE INDEX runs_injected ON runs (method) WHERE injected",
    "CREATE INDEX runs_ticked ON runs (method) WHERE ticked != '[]'",
    "CREATE TABLE recordings (run_id INTEGER PRIMARY KEY REFERENCES runs, body TEXT NOT NULL)",
    """CREATE TABLE run_revisions (
        run_id INTEGER NOT NULL REFERENCES runs,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        PRIMARY KEY (run_id, number)
    )""",
    """CREATE TABLE calibrations (
        id INTEGER PRIMARY KEY,
        method TEXT NOT NULL,
        version INTEGER NOT NULL,
        body TEXT NOT NULL,
        UNIQUE (method, version)
    )""",
    """CREATE TABLE results (
        group_id INTEGER NOT NULL REFERENCES runs,
        number INTEGER NOT NULL,
        body TEXT NOT NULL,
        PRIMARY KEY (group_id, number)
    )""",
    """CREATE TABLE protocols (
        serial INTEGER PRIMARY KEY,
        number TEXT NOT NULL UNIQUE,
        group_id INTEGER NOT NULL REFERENCES runs,
        body TEXT NOT NULL
    )""",
    "CREATE INDEX protocols_by_group ON protocols (group_id)",
    """CREATE TABLE protocol_files (
        serial INTEGER NOT NULL REFERENCES protocols,
        name TEXT NOT NULL,
        deflated BLOB NOT NULL,
        PRIMARY KEY (serial, name)
    )""",
    "CREATE TABLE documents (name TEXT PRIMARY KEY, body TEXT NOT NULL)",
    """CREATE TABLE queue (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        position INTEGER NOT NULL,
        run_id INTEGER REFERENCES runs,
        body TEXT NOT NULL
    )""",
    "CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, payload TEXT NOT NULL)",
    """CREATE TABLE audit (
        id INTEGER PRIMARY KEY,
        run_id INTEGER,
        body TEXT NOT NULL,
        hash TEXT NOT NULL
    )""",
    "CREATE INDEX audit_by_run ON audit (run_id)",
    *(
        f"CREATE TRIGGER {table}_no_{action.lower()} BEFORE {action} ON {table} "
        f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        for table in _APPEND_ONLY
        for action in ("UPDATE", "DELETE")
    ),
]

# Step n takes a database from format version n to n + 1.
MIGRATIONS: tuple[list[str], ...] = (_VERSION_1,)
