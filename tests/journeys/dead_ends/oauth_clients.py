"""Gets an admin token with each of two OAuth libraries. Usage: oauth_clients.py SERVICE_URL CLIENT_SECRET"""

import os
import sys

import requests
import requests_oauthlib
from authlib.integrations.requests_client import OAuth2Session, OAuthError
from authlib.oauth2.rfc8414 import AuthorizationServerMetadata
from oauthlib.oauth2 import BackendApplicationClient, InvalidClientError

os.environ["OAUTHLIB_INSECURE_TRANSPORT"] = "1"
service, secret = sys.argv[1:]

for path in ("openid-configuration", "oauth-authorization-server"):
    metadata = AuthorizationServerMetadata(requests.get(f"{service}/.well-known/{path}").json())
    metadata.validate()


def with_authlib(secret):
    return OAuth2Session("office", secret).fetch_token(metadata["token_endpoint"], grant_type="client_credentials")


def with_oauthlib(secret):
    session = requests_oauthlib.OAuth2Session(client=BackendApplicationClient("office"))
    return session.fetch_token(metadata["token_endpoint"], client_id="office", client_secret=secret)


for fetch in (with_authlib, with_oauthlib):
    try:
        fetch("wrong")
        sys.exit("a wrong secret got a token")
    except (OAuthError, InvalidClientError) as refusal:
        assert refusal.error == "invalid_client"

print(with_authlib(secret)["access_token"], with_oauthlib(secret)["access_token"])
