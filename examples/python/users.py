"""The app's own users table. A row exists only once its address has been proved."""

import secrets
import sqlite3
from contextlib import suppress
from typing import NamedTuple

import idna
from werkzeug.security import check_password_hash, generate_password_hash

db = sqlite3.connect("users.sqlite", isolation_level=None, check_same_thread=False)
db.execute("CREATE TABLE IF NOT EXISTS users (id TEXT PRIMARY KEY, email TEXT UNIQUE, password_hash TEXT, stamp TEXT)")
NOBODYS_HASH = generate_password_hash(secrets.token_hex())


class User(NamedTuple):
    id: str
    email: str
    password_hash: str
    # Changes with the password or the address, which ends every session that has the old one.
    stamp: str


def normalize(email: str) -> str:
    """The address as Mailproof spells it: trimmed, in lower case, and with its domain in punycode."""
    name, at, domain = email.strip().lower().rpartition("@")
    with suppress(UnicodeError):
        domain = idna.encode(domain, uts46=True).decode()
    return name + at + domain


def by_id(user_id: str | None) -> User | None:
    row = db.execute("SELECT * FROM users WHERE id = ?", (user_id,)).fetchone()
    return User(*row) if row else None


def by_email(email: str) -> User | None:
    row = db.execute("SELECT * FROM users WHERE email = ?", (email,)).fetchone()
    return User(*row) if row else None


def has_password(user: User | None, password: str) -> bool:
    """Takes as long for nobody as for a user."""
    return check_password_hash(user.password_hash if user else NOBODYS_HASH, password)


def save(user_id: str, email: str, password_hash: str) -> User:
    user = User(user_id, email, password_hash, secrets.token_hex())
    update = "email = excluded.email, password_hash = excluded.password_hash, stamp = excluded.stamp"
    db.execute(f"INSERT INTO users VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET {update}", user)
    return user
