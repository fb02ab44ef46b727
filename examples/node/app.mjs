// A Node app with its own users table, which is a JSON file.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

import * as mailproof from "./mailproof.mjs";

const port = process.env.PORT ?? 8000;
const origin = `http://127.0.0.1:${port}`;
const table = existsSync("users.json") ? JSON.parse(readFileSync("users.json")) : { lastId: 0, users: [] };
const save = () => writeFileSync("users.json", JSON.stringify(table));
const escape = (text) => text.replace(/[<&]/g, (character) => `&#${character.charCodeAt(0)};`);

function page(response, status, message = "") {
  const rows = table.users.map(({ id, email, verified }) => `<p>${id} ${escape(email)}: ${verified ? "verified" : "waiting"}`);
  response.writeHead(status, { "Content-Type": "text/html; charset=utf-8" });
  response.end(`<!doctype html><html lang="en"><title>Example App</title><p>${escape(message)}</p>
<form method="post" action="/sign-up"><label>Email <input name="email"></label> <button>Sign up</button></form>
${rows.join("\n")}`);
}

/** The id finds the right one of two users with one address. The address shows that it has not changed since. */
function record(verification) {
  const user = table.users.find(({ id, email }) => `${id}` === verification?.reference && email === verification.email);
  if (!user || verification.status !== "verified") return false;
  user.verified = true;
  save();
  return true;
}

const routes = {
  "GET /": (request, response) => page(response, 200),

  async "POST /sign-up"(request, response) {
    const id = ++table.lastId;
    const email = new URLSearchParams(`${await buffer(request)}`).get("email");
    const verification = await mailproof.start(id, email, `${origin}/verified`, request.socket.remoteAddress);
    if (verification.detail) return page(response, 400, verification.detail);
    // The address as Mailproof spells it, which is how it comes back.
    table.users.push({ id, email: verification.email, verified: false });
    save();
    response.writeHead(303, { Location: verification.page_url }).end();
  },

  async "GET /verified"(request, response, query) {
    if (record(await mailproof.find(query.get("verification")))) page(response, 200, "Your address is verified.");
    else page(response, 400, "Not verified. Check the address, and sign up again.");
  },

  // For people who press the link and never come back.
  async "POST /webhook"(request, response) {
    const verification = mailproof.fromWebhook(await buffer(request), request.headers);
    record(verification);
    response.writeHead(verification ? 204 : 400).end();
  },
};

createServer(async (request, response) => {
  try {
    const { pathname, searchParams } = new URL(request.url, origin);
    const route = routes[`${request.method} ${pathname}`] ?? (() => page(response, 404, "No such page."));
    await route(request, response, searchParams);
  } catch (error) {
    console.error(error);
    page(response, 500, "Something went wrong. Please try again.");
  }
}).listen(port, "127.0.0.1", () => console.log(`Running on ${origin}`));
