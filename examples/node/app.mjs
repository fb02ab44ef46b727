// A Node app with sign-up, sign-in, password reset and change of address.

import { randomUUID } from "node:crypto";
import { createServer } from "node:http";

import * as mailproof from "./mailproof.mjs";
import { page } from "./page.mjs";
import { isSame, newSession, readSession, sessionCookie } from "./session.mjs";
import * as users from "./users.mjs";

const { Refused } = mailproof;
const port = process.env.PORT ?? 8000;
// Never taken from a request's Host header, because tickets are sent there.
const origin = process.env.ORIGIN ?? `http://127.0.0.1:${port}`;
const PROOF_MILLISECONDS = 600_000;
const MAX_BODY_BYTES = 65_536;

function currentUser({ session }) {
  const user = users.byId(session.userId);
  return user?.stamp === session.stamp ? user : undefined;
}

function resetSession(visit, user) {
  visit.session = newSession(user);
  return { redirect: "/" };
}

async function sendMail({ session, ip }, purpose, email, userId) {
  const returnUrl = `${origin}/finish/${purpose}`;
  return { redirect: await mailproof.start({ purpose, email, userId, returnUrl, browser: session.browser, ip }) };
}

function start(visit, purpose) {
  const email = users.normalize(visit.field("email"));
  // At a sign-up a taken address is mailed too, so only its owner learns that it has an account.
  return sendMail(visit, purpose, email, purpose === "sign_up" ? randomUUID() : users.byEmail(email)?.id);
}

async function checkCurrentPassword(visit) {
  const user = currentUser(visit);
  if (!(await users.hasPassword(user, visit.field("current")))) throw new Refused("Wrong password.");
  return user;
}

/** Gives the user, who does not exist yet at a sign-up. */
function checkProof({ purpose, userId, email }) {
  const user = users.byId(userId);
  if (purpose === "sign_up" || purpose === "change_email") {
    if (users.byEmail(email)) throw new Refused("That address already has an account.");
  } else if (user?.email !== email) {
    throw new Refused("That address no longer belongs to the account.");
  }
  return user;
}

async function finish(visit, purpose) {
  const ticket = visit.query.get("ticket");
  if (!ticket) return { message: "Please go on in the browser where you opened the mail." };
  if (purpose === "change_email" && !currentUser(visit)) {
    throw new Refused("Sign in here first, and then open the mail's link again.");
  }
  const { userId, email, isSameBrowser } = await mailproof.redeem(purpose, ticket, visit.session.browser);
  const user = checkProof({ purpose, userId, email });
  if (purpose === "change_email") {
    // Otherwise a stranger could put this person's address on the stranger's account, with one careless click.
    if (!user || user !== currentUser(visit)) throw new Refused("That link is for another account.");
    return resetSession(visit, users.save(user.id, email, user.passwordHash));
  }
  if (purpose === "sign_in" && isSameBrowser) return resetSession(visit, user);
  // The ticket may be somebody else's, so the next page names the address and waits for a click.
  visit.session.proof = { purpose, userId, email, stamp: user?.stamp, until: Date.now() + PROOF_MILLISECONDS };
  return { redirect: "/continue" };
}

async function setPassword(visit, { userId, email, stamp }) {
  if (visit.field("password").length < 15) throw new Refused("A password needs at least 15 characters.");
  const hash = await users.hashPassword(visit.field("password"));
  // This comes first, so that a failure cannot leave a new password with the old links still working.
  await mailproof.cancelAll(userId);
  if (users.byId(userId)?.stamp !== stamp) throw new Refused("The account has just changed. Please start again.");
  return users.save(userId, email, hash);
}

const routes = {
  "GET /"({ session }) {
    delete session.proof;
    return {};
  },

  "POST /start/sign_up": (visit) => start(visit, "sign_up"),
  "POST /start/sign_in": (visit) => start(visit, "sign_in"),
  "POST /start/reset_password": (visit) => start(visit, "reset_password"),

  async "POST /change-email"(visit) {
    const user = await checkCurrentPassword(visit);
    return sendMail(visit, "change_email", visit.field("email"), user.id);
  },

  "GET /finish/sign_up": (visit) => finish(visit, "sign_up"),
  "GET /finish/sign_in": (visit) => finish(visit, "sign_in"),
  "GET /finish/reset_password": (visit) => finish(visit, "reset_password"),
  "GET /finish/change_email": (visit) => finish(visit, "change_email"),

  "GET /continue": () => ({}),

  async "POST /continue"(visit) {
    const { proof } = visit.session;
    const user = proof && checkProof(proof);
    if (!proof || proof.until < Date.now() || proof.stamp !== user?.stamp) {
      delete visit.session.proof;
      throw new Refused("That page has expired. Please start again.");
    }
    return resetSession(visit, proof.purpose === "sign_in" ? user : await setPassword(visit, proof));
  },

  async "POST /change-password"(visit) {
    const { id, email, stamp } = await checkCurrentPassword(visit);
    resetSession(visit, await setPassword(visit, { userId: id, email, stamp }));
    return { message: "Your password has been changed." };
  },

  async "POST /sign-in"(visit) {
    const user = users.byEmail(users.normalize(visit.field("email")));
    if (!(await users.hasPassword(user, visit.field("password")))) throw new Refused("Wrong address or password.");
    return resetSession(visit, user);
  },

  "POST /sign-out": (visit) => resetSession(visit),
};

/** Only for the log. An event says nothing of who is at a browser, so it never signs anybody in. */
function webhook(body, headers) {
  const event = mailproof.describeEvent(body, headers);
  if (event) console.log("Event", event);
  return { status: event ? 204 : 400 };
}

async function readBody(request) {
  let body = Buffer.alloc(0);
  for await (const chunk of request) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BODY_BYTES) throw new Refused("The request is too large.");
  }
  return body;
}

async function answer(request, visit) {
  const { pathname, searchParams } = new URL(request.url, origin);
  const name = `${request.method} ${pathname}`;
  const body = await readBody(request);
  if (name === "POST /webhook") return webhook(body, request.headers);
  if (!routes[name]) return { status: 404, message: "No such page." };
  const form = new URLSearchParams(body.toString());
  visit.field = (field) => form.get(field) ?? "";
  visit.query = searchParams;
  if (request.method === "POST" && !isSame(visit.field("csrf"), visit.session.csrf)) {
    return { status: 403, message: "The form has expired. Please try again." };
  }
  return routes[name](visit);
}

function failure(error) {
  if (error instanceof Refused) return { status: 400, message: error.message };
  console.error(error);
  return { status: 500, message: "Something went wrong. Please try again." };
}

createServer(async (request, response) => {
  const visit = { session: readSession(request.headers.cookie), ip: request.socket.remoteAddress };
  const { status = 200, message, redirect } = await answer(request, visit).catch(failure);
  // The browser's request for an icon must not put an older session back.
  if (status !== 404) {
    response.setHeader("Set-Cookie", sessionCookie(visit.session, origin.startsWith("https:")));
  }
  if (redirect) return response.writeHead(303, { Location: redirect }).end();
  response.writeHead(status, {
    "Content-Type": "text/html; charset=utf-8",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cache-Control": "no-store",
  });
  response.end(page(visit.session, currentUser(visit), message));
}).listen(port, "127.0.0.1", () => console.log(`Running on ${origin}`));
