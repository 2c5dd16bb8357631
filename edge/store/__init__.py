"""SQLite, raw traces, the audit trail, migrations and backup."""
