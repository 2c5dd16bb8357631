"""Passwords, the one-time code, sessions, tokens and the brake on guessing."""

import pytest

from edge.lab.credentials import Credentials
from edge.lab.errors import Conflict, NotFound, TooOften
from methods.messages import InputError
from tests.support import peakpi

PASSWORD = "correct horse"


class Time:
    now_s = 0.0


@pytest.fixture
def time():
    return Time()


@pytest.fixture
def credentials(lab, time, monkeypatch):
    monkeypatch.setattr("edge.lab.accounts._HASHING", "scrypt:128:8:1")
    lab.accounts.add({"name": "Boss", "role": "admin"}, PASSWORD, "test")
    return Credentials(lab.store, lab.clock, lab.accounts, lambda: time.now_s)


def guess(credentials, name="Boss", address="192.0.2.7"):
    with pytest.raises(InputError) as caught:
        credentials.check_password(name, "a wrong guess", address)
    return caught.value


def test_there_is_no_account_until_the_code_makes_one(lab):
    code = lab.accounts.admin_code()
    assert not lab.accounts.all() and (lab.store.folder / "admin-code").stat().st_mode & 0o077 == 0
    for wrong in ("", "x", code[:-1]):
        assert lab.accounts.claim_admin(wrong, "Boss", PASSWORD) is None
    with pytest.raises(InputError, match="8 to 200"):
        lab.accounts.claim_admin(code, "Boss", "short")
    boss = lab.accounts.claim_admin(code.replace("-", " "), "Boss", PASSWORD)
    assert boss.role == "admin" and boss.password_hash.startswith("scrypt:16384:8:5$")
    assert lab.accounts.claim_admin(code, "Other", PASSWORD) is None


def test_the_first_code_dies_with_any_first_account(lab):
    code = lab.accounts.admin_code()
    lab.accounts.add({"name": "Boss", "role": "admin"}, PASSWORD, "test")
    assert lab.accounts.claim_admin(code, "Other", PASSWORD) is None


def test_a_garbled_code_file_matches_nothing(lab, credentials):
    (lab.store.folder / "admin-code").write_bytes(b"\0\xff")
    assert lab.accounts.claim_admin("", "Other", PASSWORD) is None


def test_the_command_line_recovers_a_forgotten_password(lab, credentials, tmp_path):
    session = credentials.open_session(lab.accounts.named("Boss"))
    code = peakpi("admin-code", "--data", lab.store.folder).stdout
    assert credentials.claim_admin(code, "boss", "a new password", "192.0.2.7").name == "Boss"
    assert lab.accounts.with_password("Boss", "a new password") and not lab.accounts.with_password("Boss", PASSWORD)
    assert credentials.by_session(session) is None
    elsewhere = peakpi("admin-code", "--data", tmp_path)
    assert elsewhere.returncode == 2 and "not a PeakPi data folder" in elsewhere.stderr


def test_guessing_a_name_is_slowed_from_any_address_but_cannot_lock_the_device_out(credentials, time):
    assert not any(isinstance(guess(credentials, address=f"192.0.2.{n}"), TooOften) for n in range(5))
    for wait_s in (5, 10, 20, 40, 80, 160, 300, 300):
        with pytest.raises(TooOften, match=f"wait {wait_s} s"):
            credentials.check_password("BOSS", PASSWORD, "192.0.2.200")
        assert credentials.check_password("Boss", PASSWORD, "127.0.0.1")
        time.now_s += wait_s
        assert not isinstance(guess(credentials), TooOften)
    time.now_s += 300
    assert credentials.check_password("Boss", PASSWORD, "192.0.2.7")


def test_one_address_is_slowed_across_names_and_learns_nothing_of_them(credentials):
    assert len({str(guess(credentials, name)) for name in ("Boss", "a", "b", "@192.0.2.8", "\0")}) == 1
    assert isinstance(guess(credentials, "c"), TooOften)
    assert credentials.check_password("Boss", PASSWORD, "192.0.2.8")


def test_guessing_the_code_is_slowed(credentials):
    for kind in [InputError] * 5 + [TooOften]:
        with pytest.raises(InputError) as caught:
            credentials.claim_admin("1", "A", PASSWORD, "192.0.2.7")
        assert caught.type is kind


def test_a_session_ends_after_a_long_shift(lab, credentials, time):
    session = credentials.open_session(lab.accounts.named("Boss"))
    time.now_s = 14 * 3600
    assert credentials.by_session(session).name == "Boss"
    time.now_s += 1
    assert credentials.by_session(session) is None


def test_sessions_and_tokens_follow_their_account_and_are_stored_only_as_hashes(lab, credentials):
    wang, boss = lab.accounts.add({"name": "Wang", "role": "reviewer"}, PASSWORD, "Boss"), lab.accounts.named("Boss")
    session, token = credentials.open_session(wang), credentials.issue_token(wang, "LIMS")
    stored = b"".join(path.read_bytes() for path in lab.store.folder.glob("peakpi.sqlite3*"))
    assert b"Wang" in stored and not any(secret.encode() in stored for secret in (session, token, PASSWORD))
    assert credentials.by_token(session) is None and credentials.by_session(token) is None

    with pytest.raises(NotFound):
        credentials.revoke_token(wang, credentials.token(credentials.issue_token(boss, "own")).id)
    assert (len(credentials.tokens(wang)), len(credentials.tokens(boss))) == (1, 2)

    lab.accounts.change("Wang", {"role": "operator"}, "Boss")
    assert credentials.by_token(token).role == credentials.by_session(session).role == "operator"
    lab.accounts.change("Wang", {"active": False}, "Boss")
    assert not any((credentials.by_token(token), credentials.by_session(session)))
    assert lab.accounts.with_password("Wang", PASSWORD) is None


def test_a_name_means_one_person_however_it_is_typed(lab, credentials):
    lab.accounts.add({"name": "王 芳"}, "ｐａｓｓ　ｗｏｒｄ", "Boss")
    assert lab.accounts.with_password("王\u3000芳", "pass word")
    for name in ("BOSS", "Ｂｏｓｓ", "王\u00a0芳", "Bo\u200bss", "Local"):
        with pytest.raises(InputError) as caught:
            lab.accounts.add({"name": name}, PASSWORD, "Boss")
        assert caught.value.field == "name"


def test_the_last_administrator_stays(lab, credentials):
    for change in ({"role": "reviewer"}, {"role": "admin", "active": False}):
        with pytest.raises(Conflict):
            lab.accounts.change("Boss", change, "Boss")
    assert lab.accounts.named("Boss").may_act_as("admin")
