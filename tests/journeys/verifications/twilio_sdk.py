"""A program written for Twilio Verify. Only the two lines that make the client know of Mailproof."""

import json
import re
import sys
from datetime import datetime

import requests
from twilio.base.exceptions import TwilioRestException
from twilio.rest import Client

url, credentials = sys.argv[1], json.loads(sys.argv[2])
client = Client(credentials["account_sid"], credentials["auth_token"])
client.verify.base_url = url
service = client.verify.v2.services(credentials["service_sid"])
ann = "ann+x@example.com"


def mailed_code():
    requests.post(f"{url}/_dev/clock", json={"advance_seconds": 0}).raise_for_status()
    mails = requests.get(f"{url}/_dev/mail", params={"to": ann}).json()
    return re.findall(r"^\d{6}$", mails[-1]["text"], re.MULTILINE)[0]


def refusal(call):
    try:
        call()
    except TwilioRestException as error:
        return error.status, error.code


first = service.verifications.create(to=ann, channel="email", locale="de", device_ip="203.0.113.9")
assert (first.status, first.to, first.valid) == ("pending", ann, False)
assert isinstance(first.date_created, datetime) and re.fullmatch("VE[0-9a-f]{32}", first.sid)
assert first.fetch().sid == service.verifications(ann).fetch().sid == first.sid
assert first.update(status="canceled").status == "canceled"
assert refusal(first.fetch) == (404, 20404)
assert refusal(lambda: service.verifications.create(to="+15555550100", channel="sms")) == (400, 60223)

second = service.verifications.create(to=ann, channel="email", channel_configuration={"substitutions": {"a": "b"}})
assert service.verification_checks.create(verification_sid=second.sid, code="012345").status == "pending"
checked = service.verification_checks.create(to=ann, code=mailed_code())
assert checked.valid and checked.sid == second.sid
assert refusal(lambda: service.verification_checks.create(to=ann, code=mailed_code())) == (404, 20404)
print(checked.status)
