"""A Flask app with its own users table."""

import os
import sqlite3
from typing import Any

import mailproof
from flask import Flask, redirect, render_template_string, request, url_for
from flask.typing import ResponseReturnValue

PAGE = """<!doctype html><html lang="en"><title>Example App</title><p>{{ message }}</p>
<form method="post" action="/sign-up"><label>Email <input name="email"></label> <button>Sign up</button></form>
{% for id, email, verified in users %}<p>{{ id }} {{ email }}: {{ "verified" if verified else "waiting" }}{% endfor %}
"""

app = Flask(__name__)
db = sqlite3.connect("users.sqlite", isolation_level=None, check_same_thread=False)
db.execute("CREATE TABLE IF NOT EXISTS users (id INTEGER PRIMARY KEY AUTOINCREMENT, email TEXT, verified DEFAULT 0)")


@app.get("/")
def page(message: str = "") -> str:
    return render_template_string(PAGE, message=message, users=db.execute("SELECT * FROM users"))


@app.post("/sign-up")
def sign_up() -> ResponseReturnValue:
    user_id = db.execute("INSERT INTO users DEFAULT VALUES").lastrowid or 0
    try:
        back = url_for("verified", _external=True)
        verification = mailproof.start(user_id, request.form["email"], back, request.remote_addr)
    except ValueError as refusal:
        db.execute("DELETE FROM users WHERE id = ?", (user_id,))
        return page(str(refusal)), 400
    # The address as Mailproof spells it, which is how it comes back.
    db.execute("UPDATE users SET email = ? WHERE id = ?", (verification["email"], user_id))
    return redirect(verification["page_url"], 303)


def record(verification: Any) -> bool:
    """The id finds the right one of two users with one address. The address shows that it has not changed since."""
    if not verification or verification.get("status") != "verified":
        return False
    update = "UPDATE users SET verified = 1 WHERE id = :reference AND email = :email"
    return db.execute(update, verification).rowcount == 1


@app.get("/verified")
def verified() -> ResponseReturnValue:
    if record(mailproof.fetch(request.args.get("verification", ""))):
        return page("Your address is verified.")
    return page("Not verified. Check the address, and sign up again."), 400


@app.post("/webhook")
def webhook() -> ResponseReturnValue:
    """For people who press the link and never come back."""
    verification = mailproof.from_webhook(request.get_data(), dict(request.headers))
    record(verification)
    return "", 204 if verification else 400


if __name__ == "__main__":
    app.run(port=int(os.environ.get("PORT", "8000")), threaded=False)
