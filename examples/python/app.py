"""A Flask app with sign-up, sign-in, password reset and change of address."""

import os
import secrets
import time

import mailproof
import users
from flask import Flask, redirect, render_template, request, session
from flask.typing import ResponseReturnValue
from mailproof import Refused
from users import User
from werkzeug.security import generate_password_hash

PORT = int(os.environ.get("PORT", "8000"))
# Never taken from a request's Host header, because tickets are sent there.
ORIGIN = os.environ.get("ORIGIN", f"http://127.0.0.1:{PORT}")
PROOF_SECONDS = 600

app = Flask(__name__)
app.secret_key = os.environ.get("SESSION_SECRET") or secrets.token_hex()
# A Strict cookie would not come back with the redirect from Mailproof.
app.config.update(SESSION_COOKIE_SAMESITE="Lax", SESSION_COOKIE_SECURE=ORIGIN.startswith("https:"))


def current_user() -> User | None:
    user = users.by_id(session.get("user_id"))
    return user if user and user.stamp == session.get("stamp") else None


def reset_session(user: User | None) -> ResponseReturnValue:
    session.clear()
    session.update(csrf=secrets.token_hex(), browser=secrets.token_hex())
    if user:
        session.update(user_id=user.id, stamp=user.stamp)
    return redirect("/", 303)


def page(message: str = "", status: int = 200) -> ResponseReturnValue:
    html = render_template("page.html", message=message, user=current_user(), proof=session.get("proof"))
    return html, status, {"Content-Security-Policy": "frame-ancestors 'none'", "Cache-Control": "no-store"}


@app.before_request
def check_form() -> ResponseReturnValue | None:
    if "csrf" not in session:
        reset_session(None)
    is_form = request.method == "POST" and request.endpoint != "webhook"
    if is_form and not secrets.compare_digest(request.form.get("csrf", "").encode(), session["csrf"].encode()):
        return page("The form has expired. Please try again.", 403)
    return None


@app.errorhandler(Refused)
def refused(refusal: Refused) -> ResponseReturnValue:
    return page(str(refusal), 400)


@app.get("/")
def home() -> ResponseReturnValue:
    session.pop("proof", None)
    return page()


def send_mail(purpose: str, email: str, user_id: str | None) -> ResponseReturnValue:
    back = f"{ORIGIN}/finish/{purpose}"
    return redirect(mailproof.start(purpose, email, user_id, back, session["browser"], request.remote_addr), 303)


@app.post("/start/<any(sign_up, sign_in, reset_password):purpose>")
def start(purpose: str) -> ResponseReturnValue:
    email = users.normalize(request.form["email"])
    if purpose == "sign_up":
        # A taken address is mailed too, so only its owner learns that it has an account.
        return send_mail(purpose, email, secrets.token_hex(16))
    user = users.by_email(email)
    return send_mail(purpose, email, user.id if user else None)


def check_current_password() -> User:
    user = current_user()
    if not user or not users.has_password(user, request.form["current"]):
        raise Refused("Wrong password.")
    return user


@app.post("/change-email")
def change_email() -> ResponseReturnValue:
    return send_mail("change_email", request.form["email"], check_current_password().id)


def check_proof(purpose: str, user_id: str, email: str) -> User | None:
    """Gives the user, who does not exist yet at a sign-up."""
    user = users.by_id(user_id)
    if purpose in ("sign_up", "change_email"):
        if users.by_email(email):
            raise Refused("That address already has an account.")
    elif not user or user.email != email:
        raise Refused("That address no longer belongs to the account.")
    return user


@app.get("/finish/<any(sign_up, sign_in, reset_password, change_email):purpose>")
def finish(purpose: str) -> ResponseReturnValue:
    if "ticket" not in request.args:
        return page("Please go on in the browser where you opened the mail.")
    if purpose == "change_email" and not current_user():
        raise Refused("Sign in here first, and then open the mail's link again.")
    user_id, email, is_same_browser = mailproof.redeem(purpose, request.args["ticket"], session["browser"])
    user = check_proof(purpose, user_id, email)
    if purpose == "change_email":
        # Otherwise a stranger could put this person's address on the stranger's account, with one careless click.
        if not user or user != current_user():
            raise Refused("That link is for another account.")
        return reset_session(users.save(user.id, email, user.password_hash))
    if purpose == "sign_in" and is_same_browser:
        return reset_session(user)
    # The ticket may be somebody else's, so the next page names the address and waits for a click.
    proof = {"purpose": purpose, "user_id": user_id, "email": email, "stamp": user and user.stamp}
    session["proof"] = proof | {"until": time.time() + PROOF_SECONDS}
    return redirect("/continue", 303)


@app.get("/continue")
def ask_to_continue() -> ResponseReturnValue:
    return page()


def set_password(user_id: str, email: str) -> User:
    if len(request.form["password"]) < 15:
        raise Refused("A password needs at least 15 characters.")
    # This comes first, so that a failure cannot leave a new password with the old links still working.
    mailproof.cancel_all(user_id)
    return users.save(user_id, email, generate_password_hash(request.form["password"]))


@app.post("/continue")
def use_proof() -> ResponseReturnValue:
    proof = session.get("proof")
    user = proof and check_proof(proof["purpose"], proof["user_id"], proof["email"])
    if not proof or proof["until"] < time.time() or proof["stamp"] != (user and user.stamp):
        session.pop("proof", None)
        raise Refused("That page has expired. Please start again.")
    return reset_session(user if proof["purpose"] == "sign_in" else set_password(proof["user_id"], proof["email"]))


@app.post("/change-password")
def change_password() -> ResponseReturnValue:
    user = check_current_password()
    reset_session(set_password(user.id, user.email))
    return page("Your password has been changed.")


@app.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    user = users.by_email(users.normalize(request.form["email"]))
    if not users.has_password(user, request.form["password"]):
        raise Refused("Wrong address or password.")
    return reset_session(user)


@app.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    return reset_session(None)


@app.post("/webhook")
def webhook() -> ResponseReturnValue:
    """Only for the log. An event says nothing of who is at a browser, so it never signs anybody in."""
    event = mailproof.describe_event(request.get_data(), dict(request.headers))
    if event:
        print("Event", event, flush=True)
    return "", 204 if event else 400


if __name__ == "__main__":
    app.run(port=PORT, threaded=False)
