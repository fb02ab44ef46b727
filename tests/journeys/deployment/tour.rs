//! Calls every route and trigger, so that the functions make every kind of AWS call.

use std::cell::RefCell;

use mailproof::functions::all_routes;
use mailproof_tests::*;
use reqwest::StatusCode;
use url::Url;

use super::emulator::sample;

struct Tour {
    app: TestApp,
    /// The method and path of each request that was answered as expected.
    driven: RefCell<Vec<(String, String)>>,
}

/// Gives the calls that the functions made.
pub async fn drive_everything(setup: Setup) -> Vec<AwsCall> {
    // The first webhook is refused for good, so that there is one to replay.
    let receiver = Receiver::start(|it| async move { if it.index == 0 { StatusCode::GONE } else { StatusCode::OK } });
    let receiver = receiver.await;
    let signer = EventSigner::default();
    let setup = setup.set("MAILPROOF_CODE_LOGIN", "open").proxied().webhooks_to(&receiver).events_from(&signer);
    // A success gives back its count only under a limit that is as low as the shipped one.
    let setup = setup.set("MAILPROOF_VERIFICATIONS_PER_IP", 50);
    let tour = Tour { app: setup.clone().start().await, driven: RefCell::default() };
    Box::pin(tour.links()).await;
    Box::pin(tour.recovery()).await;
    Box::pin(tour.codes()).await;
    Box::pin(tour.onboarding()).await;
    Box::pin(tour.verifications()).await;
    Box::pin(tour.purposes()).await;
    Box::pin(tour.admin()).await;
    Box::pin(tour.signing_in()).await;
    Box::pin(tour.console()).await;
    Box::pin(tour.workers()).await;
    Box::pin(tour.sendgrid_events(&signer)).await;
    tour.expect_every_route();
    receiver.received().iter().for_each(|request| expect_described(&request.json()));

    let hidden = setup.set("MAILPROOF_HIDE_ACCOUNTS", true).set("MAILPROOF_HIDE_FLOOR_MS", 0).start().await;
    hidden.verified("ann", ANN).await;
    hidden.unverified("stranger", ANN).await;
    hidden.sign_up(ANN).await;
    for email in [ANN, "nobody@example.com"] {
        hidden.resend(email).await.expect(200);
    }
    hidden.advance(31 * DAY).await;
    assert_eq!(hidden.cleanup().await["purged"], 1);
    [tour.app.proxy().take_calls(), hidden.proxy().take_calls()].concat()
}

/// The OpenAPI file has the event, and all the fields of its data.
fn expect_described(event: &Value) {
    let file: Value = serde_json::from_str(&read("docs/openapi.json")).unwrap();
    let follow = |schema: &Value| &file.pointer(&schema["$ref"].as_str().unwrap()[1..]).unwrap()["properties"];
    let body = &file["webhooks"][event["type"].as_str().unwrap()]["post"]["requestBody"]["content"]["application/json"];
    let fields = follow(&follow(&body["schema"])["data"]);
    assert!(event["data"].as_object().unwrap().keys().all(|name| fields.get(name).is_some()), "{event}");
}

impl Tour {
    fn note(&self, method: &str, target: &str) {
        let url = Url::parse(&self.app.url).unwrap().join(target).unwrap();
        self.driven.borrow_mut().push((method.to_owned(), url.path().to_owned()));
    }

    /// `route` is a method and a target; `token` may be empty.
    async fn send(&self, route: &str, token: &str, body: Value, status: u16) -> Reply {
        let (method, target) = route.split_once(' ').unwrap();
        self.note(method, target);
        self.app.call(method, target, token, body).await.expect(status)
    }

    async fn get(&self, target: &str, token: &str) -> Reply {
        self.send(&format!("GET {target}"), token, Value::Null, 200).await
    }

    async fn form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.note("POST", path);
        self.app.post_form(path, fields).await.expect(200)
    }

    /// Opens a page and sends its form.
    async fn page(&self, link: &str, typed: &[(&str, &str)]) {
        self.note("POST", link);
        self.app.submit(link, &self.get(link, "").await, typed).await.expect(200);
    }

    async fn links(&self) {
        let app = &self.app;
        self.send("POST /api/v1/auth/register", "", registration("ann", ANN), 201).await;
        app.register("stranger", ANN).await.expect(409);
        self.send("POST /api/v1/auth/resend-verification-email", "", json!({"email": ANN}), 200).await;
        app.verify(&"0".repeat(32), ANN).await.expect(401);
        let link = json!({"email": ANN, "token": app.last_mail(ANN).await.token()});
        self.send("POST /api/v1/auth/verify-email", "", link, 200).await;
        app.resend(ANN).await.expect(400);

        app.unverified("bob", "bob@example.com").await;
        let flow = resend_form("bob@example.com", &[]);
        assert_eq!(self.form("/oauth/verify_email_native", &flow).await["stat"], "ok");
        let code = parameter(app.last_mail("bob@example.com").await.link(), "verification_code");
        assert_eq!(self.form("/access/useVerificationCode", &[("verification_code", &code)]).await["stat"], "ok");

        app.unverified("late", "late@example.com").await;
        let expired = app.last_mail("late@example.com").await.token();
        app.advance(25 * HOUR).await;
        self.form("/resend-verification", &[("token", &expired)]).await;
        self.page(app.last_mail("late@example.com").await.link_to("/not-me"), &[]).await;
    }

    /// Ann moves, a squatter takes her old address, and she evicts them by undoing the move.
    async fn recovery(&self) {
        let app = &self.app;
        app.login(ANN, "Wrong-password-1").await.expect(401);
        self.send("POST /api/v1/auth/login", "", json!({"email": ANN, "password": PASSWORD}), 200).await;
        let change = json!({"email": ANN, "password": PASSWORD, "new_email": "new@example.com"});
        self.send("POST /api/v1/auth/change-email", "", change, 200).await;
        self.page(app.last_mail("new@example.com").await.link(), &[]).await;
        let notice = app.last_mail(ANN).await;
        app.unverified("squatter", ANN).await;
        self.page(notice.link_to("/undo-email-change"), &[]).await;

        self.page("/forgot-password", &[("email", ANN)]).await;
        self.page(app.last_mail(ANN).await.link(), &[("password", PASSWORD)]).await;
        self.send("POST /api/v1/auth/forgot-password", "", json!({"email": ANN}), 200).await;
        let reset = json!({"token": app.last_mail(ANN).await.token(), "password": PASSWORD});
        self.send("POST /api/v1/auth/reset-password", "", reset, 200).await;
    }

    /// Gives the new account's `authToken`.
    async fn sign_up(&self, email: &str, mut user: Value) -> String {
        (user["email"], user["password"]) = (json!(email), json!(PASSWORD));
        let token = self.send("POST /api/v1/users", "", user, 201).await.string("/emailVerificationToken");
        self.send("POST /api/v1/users/email-verification-code", &token, Value::Null, 201).await;
        let code = json!({"otpCode": self.app.last_mail(email).await.code()});
        self.send("POST /api/v1/users/email-verification", &token, code, 201).await.string("/authToken")
    }

    async fn codes(&self) {
        let owner = self.sign_up("owner@example.com", json!({"organization": {"name": "Acme"}})).await;
        let pair = self.send("POST /api/v1/me/sessions", "", json!({"authToken": owner}), 201).await;
        let access = pair.string("/accessToken");
        let organization = self.get("/api/v1/me", &access).await.string("/organization/id");
        let organization = format!("/api/v1/organizations/{organization}");
        let invitees = json!({"invitees": [{"email": "member@example.com"}]});
        self.send(&format!("POST {organization}/invitations/email"), &access, invitees, 201).await;
        let invitation = self.app.last_mail("member@example.com").await;
        self.get(invitation.link(), "").await;
        self.sign_up("member@example.com", json!({"invitationKey": parameter(invitation.link(), "invitationKey")}))
            .await;
        let member = self.app.login("ann", PASSWORD).await.string("/access_token");
        self.send(
            &format!("POST {organization}/invitations/email"),
            &access,
            json!({"invitees": [{"email": ANN}]}),
            201,
        )
        .await;
        let key = parameter(self.app.last_mail(ANN).await.link(), "invitationKey");
        self.send("POST /api/v1/me/invitations", &member, json!({"invitationKey": key}), 200).await;
        self.send(&format!("DELETE {organization}"), &access, Value::Null, 204).await;

        let pair = self.send("PATCH /api/v1/me/sessions", "", json!({"refreshToken": pair["refreshToken"]}), 200).await;
        self.send("DELETE /api/v1/me/sessions", "", json!({"refreshToken": pair["refreshToken"]}), 204).await;
        self.get("/.well-known/jwks.json", "").await;
        self.get("/.well-known/openid-configuration", "").await;
        self.get("/.well-known/oauth-authorization-server", "").await;
    }

    async fn onboarding(&self) {
        let email = "cy@example.com";
        let started = self.send("POST /v2/app-registrations", "", json!({"project": "default", "email": email}), 200);
        let started = started.await;
        let token = started.string("/data/token");
        let id =
            self.send("POST /v2/email-validations", &token, json!({"email": email}), 200).await.string("/data/_id");
        let attempt = json!({"email": email, "otp": self.app.last_mail(email).await.code()});
        self.send(&format!("PUT /v2/email-validations/{id}"), &token, attempt, 200).await;
        self.get(&format!("/v2/app-registrations/{}", started.string("/data/appRegistration/_id")), &token).await;
    }

    async fn verifications(&self) {
        let (app, email) = (&self.app, "vi@example.com");
        let server = app.server("default").await;
        let start = async || {
            let body = json!({"email": email, "client_ip": "203.0.113.9"});
            let created = self.send("POST /v1/verifications", server.key(), body, 201).await;
            (
                format!("/v1/verifications/{}", created.string("/id")),
                created.string("/page_url"),
                app.last_mail(email).await,
            )
        };
        let (path, page, mail) = start().await;
        self.send(&format!("POST {path}/resend"), server.key(), Value::Null, 200).await;
        app.advance(MINUTE).await;
        self.form("/v1/resend-email", &[("token", &parameter(&page, "token"))]).await;
        self.get(&page.replace("check-email", "check-status"), "").await;
        self.page(&page, &[("code", &mail.code())]).await;
        self.send(&format!("POST {path}/check"), server.key(), json!({"code": mail.code()}), 200).await;
        self.get(&path, server.key()).await;
        self.send(&format!("DELETE {path}"), server.key(), Value::Null, 204).await;
        self.page(start().await.2.link(), &[]).await;
        let (path, _, mail) = start().await;
        self.page(mail.link_to("not-me"), &[]).await;
        self.send(&format!("POST {path}/cancel"), server.key(), Value::Null, 200).await;

        let fields = [("To", "tw@example.com"), ("Channel", "email"), ("Code", "012345"), ("Status", "canceled")];
        let one = "Verifications/tw@example.com";
        for (method, rest) in [("POST", "Verifications"), ("GET", one), ("POST", "VerificationCheck"), ("POST", one)] {
            self.note(method, &format!("/v2/Services/VA/{rest}"));
            assert!(server.twilio(method, rest, &fields).reply().await.status < 300, "{method} {rest}");
        }
    }

    /// With a live key and with a test key. Each success also gives back what it has spent.
    async fn purposes(&self) {
        let (app, email) = (&self.app, "known@example.com");
        for server in [app.server_named("for-purposes", "default").await, app.test_server("default").await] {
            let (key, back) = (server.key(), format!("{}/back", app.url));
            let start = async |purpose: &str| {
                let body =
                    json!({"purpose": purpose, "reference": "7", "client_ip": "203.0.113.9", "return_url": back});
                let created = server.start(email, body).await;
                server.act(&created, "resend").await.expect(200);
                if server.is_test() {
                    return (created.string("/link"), created.string("/code"), created);
                }
                let mail = app.last_mail(email).await;
                (mail.link().to_owned(), mail.code(), created)
            };
            // The second change of address cancels the first, and its redemption cancels the sign-in.
            start("sign_in").await;
            start("change_email").await;
            let pressed = app.press(&start("change_email").await.0).await.expect(303);
            let ticket = parameter(pressed.header("location").unwrap(), "ticket");
            self.send("POST /v1/redemptions", key, json!({"ticket": ticket, "purpose": "change_email"}), 200).await;
            let (_, code, reset) = start("reset_password").await;
            server.check(&reset, wrong_code_for("reset_password")).await.expect(400);
            server.check(&reset, code).await.expect(200);

            // One is pending, and the other has a ticket.
            start("sign_in").await;
            app.press(&start("sign_up").await.0).await.expect(303);
            assert_eq!(self.send("POST /v1/cancellations", key, json!({"reference": "7"}), 200).await["canceled"], 2);
            self.get("/v1/verifications?reference=7", key).await;
            self.send("DELETE /v1/verifications?reference=7", key, Value::Null, 204).await;
            server.start("unknown@example.com", json!({"purpose": "sign_in", "decoy": true})).await;
        }
    }

    async fn admin(&self) {
        let client = self.app.command(&["client", "add", "office"]).await.success();
        let mut grant: Vec<(&str, &str)> = client.lines().filter_map(|line| line.split_once('=')).collect();
        grant.push(("grant_type", "client_credentials"));
        self.form("/oauth2/token", &grant).await;
        let admin = &self.form("/oauth/token", &grant).await.string("/access_token");

        let created =
            self.send("POST /api/Customers/register", admin, json!({"email": "d@example.com", "name": "D"}), 201);
        let customer = format!("/api/Customers/{}", created.await.string("/id"));
        let moved = json!({"email": "dee@example.com"});
        self.send(&format!("PUT {customer}/email"), admin, moved.clone(), 200).await;
        self.send("POST /api/Customers/resendEmailVerification", admin, moved, 204).await;
        for verified in [true, false] {
            self.send(&format!("PATCH {customer}"), admin, json!({"emailVerified": verified}), 200).await;
        }
        for target in [&customer, &format!("{customer}/events"), "/api/Customers?email=dee@example.com"] {
            self.get(target, admin).await;
        }
        self.send("DELETE /api/Limits?email=ann@example.com&ip=203.0.113.9", admin, Value::Null, 204).await;
        self.send(&format!("DELETE {customer}"), admin, Value::Null, 204).await;

        let failure = self.get("/api/WebhookFailures", admin).await.string("/failures/0/id");
        self.send(&format!("POST /api/WebhookFailures/{failure}/replay"), admin, Value::Null, 204).await;
    }

    async fn signing_in(&self) {
        let email = "coded@example.com";
        let asked = self.send("POST /api/v1/auth/login-code", "", json!({"email": email}), 200).await;
        let answer = json!({"challenge": asked["challenge"], "code": self.app.last_mail(email).await.code()});
        let access = self.send("POST /api/v1/auth/login-code/verify", "", answer, 200).await.string("/access_token");
        let id = self.get("/api/v1/me/sessions", &access).await.string("/sessions/0/id");
        self.send(&format!("DELETE /api/v1/me/sessions/{id}"), &access, Value::Null, 204).await;

        let access = self.app.login("ann", PASSWORD).await.string("/access_token");
        self.send(
            "PUT /api/v1/me/password",
            &access,
            json!({"currentPassword": PASSWORD, "newPassword": PASSWORD}),
            204,
        )
        .await;
    }

    async fn console(&self) {
        let staff = self.app.staff("admin").await;
        let id = self
            .app
            .server_named("for-support", "default")
            .await
            .start("su@example.com", json!({"reference": "su"}))
            .await
            .string("/id");
        self.get(&format!("/api/Lookup?q={id}"), &staff.token).await;
        self.get("/api/Stats", &staff.token).await;
        self.send(&format!("POST /api/Verifications/{id}/resend"), &staff.token, Value::Null, 204).await;
        self.send("POST /api/Cancellations", &staff.token, json!({"app": "default", "reference": "su"}), 200).await;
        self.send("DELETE /api/Verifications?app=default&reference=su", &staff.token, Value::Null, 204).await;
        self.send(&format!("DELETE /api/Verifications/{id}"), &staff.token, Value::Null, 204).await;
        let form = [("csrf", &*staff.csrf), ("action", "erase_all"), ("app", "default"), ("reference", "su")];
        staff.request("GET", "/console/person").query(&form[1..]).reply().await.expect(200);
        staff.request("POST", "/console/person").form(&form).reply().await.expect(303);
        ["GET", "POST"].into_iter().for_each(|method| self.note(method, "/console/person"));
        for page in ["/console", "/console/find?q=ann", "/console/webhooks", "/console/ask?action=erase&q=ann"] {
            self.note("GET", page);
            staff.page(page).await.expect(200);
        }
        for action in ["send_reset", "clear_limits"] {
            staff.act(action, "ann", &[]).reply().await.expect(303);
        }
        self.brake(&staff).await;
        staff.request("POST", "/console/sign-out").form(&[("csrf", &staff.csrf)]).reply().await.expect(303);
        ["/console/sign-in", "/console/act", "/console/sign-out"].iter().for_each(|path| self.note("POST", path));
    }

    async fn brake(&self, staff: &Staff) {
        crate::console::steps::slow_down(&self.app, &self.app.server_named("bot", "default").await).await;
        self.get("/api/SlowedSources", &staff.token).await;
        let form = [("csrf", &*staff.csrf), ("source", "key/bot/none")];
        staff.request("GET", "/console/release").query(&form[1..]).reply().await.expect(200);
        let released = self.send("DELETE /api/SlowedSources?source=key/bot/none", &staff.token, Value::Null, 200).await;
        assert_eq!(released["released"], true);
        staff.request("POST", "/console/release").form(&form).reply().await.expect(303);
        ["GET", "POST"].into_iter().for_each(|method| self.note(method, "/console/release"));
        self.app.advance(0).await;
    }

    /// The stream and the schedules have run throughout the tour. This covers the workers' other triggers.
    async fn workers(&self) {
        let (app, admin) = (&self.app, &self.app.admin_token().await);
        app.unverified("gone", "gone@example.com").await;
        app.wait_for_mail("gone@example.com", 1).await;
        for report in ["mailer/bounce", "mailer/complaint"] {
            assert_eq!(app.invoke("mailer", sample(report, &[])).await.unwrap()["recipients"], 1);
        }
        self.get("/api/Suppressions/gone@example.com", admin).await;
        self.get("/api/Suppressions?email=gone@example.com", admin).await;
        self.send("DELETE /api/Suppressions?email=nobody@example.com", admin, Value::Null, 204).await;
        // The second has no account, so lifting its suppression leaves an empty record, which is deleted.
        for email in ["gone@example.com", "annoyed@example.com"] {
            self.send(&format!("DELETE /api/Suppressions/{email}"), admin, Value::Null, 204).await;
        }

        // An erasure that is cut short is left for cleanup to finish.
        let id = app.unverified("erased", "erased@example.com").await;
        let refusal = || AwsReply::error(400, "ValidationException", "injected");
        app.proxy().answer_instead(move |call| (call.operation == "BatchWriteItem").then(refusal));
        self.send(&format!("DELETE /api/Customers/{id}"), admin, Value::Null, 204).await;
        app.proxy().stop_intercepting();
        app.advance(31 * DAY).await;
        let report = app.cleanup().await;
        assert_eq!([&report["purged"], &report["erasures_finished"]], [1, 1]);
    }

    async fn sendgrid_events(&self, signer: &EventSigner) {
        self.app.unverified("returned", "returned@example.com").await;
        self.note("POST", "/api/SendGridEvents");
        signer.post(&self.app, r#"[{"event": "bounce", "email": "returned@example.com"}]"#).await.expect(204);
    }

    fn expect_every_route(&self) {
        let routes: Vec<_> = all_routes().collect();
        let fits = |pattern: &str, path: &str| {
            let (wanted, given): (Vec<_>, Vec<_>) = (pattern.split('/').collect(), path.split('/').collect());
            wanted.len() == given.len() && wanted.iter().zip(given).all(|(it, part)| *it == part || it.starts_with('{'))
        };
        let driven = self.driven.borrow();
        for route in routes {
            let was_driven =
                driven.iter().any(|(method, path)| route.method == method.as_str() && fits(route.path, path));
            assert!(was_driven, "the tour does not drive {} {}", route.method, route.path);
        }
    }
}
