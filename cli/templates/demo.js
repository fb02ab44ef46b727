// A front end for the link API and the code API, and a stand-in for a server that uses the verification API.
// A real server's key never belongs in a browser.

const element = (id) => document.getElementById(id);
const form = element("sign-up");

/** The sign-up under way: its flow, email and password, and the token or id that its flow gave it. */
let person = null;
let secondsToWait = 0;
let busy = false;

const key = async () => (await (await fetch("/_dev/key", { method: "POST" })).json()).key;

const flows = {
  own: {
    signUp: async ({ email, locale }) =>
      post("/v1/verifications", { email, reference: "user-17", locale, return_url: `${location.origin}/` }, await key()),
    resend: async ({ id }) => post(`/v1/verifications/${id}/resend`, undefined, await key()),
    isVerified: async ({ id }) => (await call("GET", `/v1/verifications/${id}`, undefined, await key(), isSettled))?.status === "verified",
  },
  link: {
    signUp: ({ username, email, password, locale }) =>
      post("/api/v1/auth/register", { username, email, password, locale }),
    resend: ({ email }) => post("/api/v1/auth/resend-verification-email", { email }),
    isVerified: async ({ email }) => (await (await fetch(`/_dev/verified?${new URLSearchParams({ to: email })}`)).json()).verified,
  },
  code: {
    signUp: ({ email, password, locale }) => post("/api/v1/users", { email, password, locale }),
    resend: ({ token }) => post("/api/v1/users/email-verification-code", undefined, token),
  },
};

const post = (path, body, token) => call("POST", path, body, token);
const isSettled = (reply) => reply.status === "verified";

/** Gives the reply's body, or shows the refusal and gives null. A reply that is not `worthShowing` is only given. */
async function call(method, path, body, token, worthShowing = () => true) {
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(path, { method, headers, body: JSON.stringify(body) });
  const reply = await response.json();
  if (!worthShowing(reply)) return reply;
  logRequest(`${method} ${path}`, token, body, response, reply);
  if (!response.ok) showRefusal(response, reply);
  if (reply.suggestion) element("notice").append(` Did you mean ${reply.suggestion}?`);
  return response.ok ? reply : null;
}

function logRequest(route, token, body, response, reply) {
  const shorten = (text) => text.replace(/^(\S{24})\S{41,}$|^(mpk_).*/, "$1$2…");
  const print = (json) => JSON.stringify(json, (_, value) => (typeof value === "string" ? shorten(value) : value), 2);
  const entry = element("request").content.cloneNode(true);
  entry.querySelector("code").textContent = route;
  entry.querySelector(".status").textContent = response.status;
  entry.querySelector(".status").classList.add(response.ok ? "good" : "bad");
  const sent = [token && `Authorization: Bearer ${shorten(token)}`, print(body)];
  entry.querySelector(".sent").textContent = sent.filter(Boolean).join("\n");
  entry.querySelector(".received").textContent = print(reply);
  for (const earlier of element("requests").children) earlier.open = false;
  element("requests").prepend(entry);
}

function showRefusal(response, reply) {
  // The code API names faulty fields in `validationDetail`, and the others in `errors`.
  const faults = reply.validationDetail?.map(({ field, reason }) => [field, reason]) ?? Object.entries(reply.errors ?? {});
  for (const [field, reason] of faults.filter(([field]) => element(`${field}-error`))) {
    element(`${field}-error`).textContent = reason;
    element(field).setAttribute("aria-invalid", "true");
  }
  document.querySelector("[aria-invalid]")?.focus();
  secondsToWait = Number(response.headers.get("Retry-After"));
  const wait = secondsToWait < 120 ? `${secondsToWait} s` : `${Math.ceil(secondsToWait / 60)} minutes`;
  const advice = secondsToWait ? ` Try again in ${wait}.` : "";
  tell("bad", `${response.status}: ${(reply.message ?? reply.detail).replace(/\.?$/, ".")}${advice}`);
  element("skip").hidden = !secondsToWait;
}

function tell(tone, text) {
  element("notice").className = `notice ${tone}`;
  element("notice").textContent = text;
}

function clearMessages() {
  for (const input of document.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    element(`${input.id}-error`).textContent = "";
  }
  tell("", "");
  element("skip").hidden = true;
}

function showStep(step) {
  for (const marker of document.querySelectorAll("[data-step]")) {
    marker.ariaCurrent = marker.dataset.step === step ? "step" : null;
    element(marker.dataset.step).hidden = marker.dataset.step !== step;
  }
  for (const address of document.querySelectorAll(".address")) address.textContent = person?.email ?? "";
  element("own-step").hidden = person?.flow !== "own";
  element("sign-in").hidden = person?.flow === "own";
  element("link-step").hidden = person?.flow !== "link";
  element("code-step").hidden = person?.flow !== "code";
  element("actions").hidden = step === "sign-up";
  element("resend").hidden = step !== "waiting";
  element(step).focus({ preventScroll: true });
}

function showFlowsFields() {
  element("username-field").hidden = form.elements.flow.value !== "link";
  element("password-field").hidden = form.elements.flow.value === "own";
}

/** Accounts outlive the page, so each round suggests a new one. */
function startAfresh() {
  const name = `ann${1000 + Math.floor(Math.random() * 9000)}`;
  element("username").value = name;
  element("email").value = `${name}@example.com`;
  element("otpCode").value = "";
  person = null;
  showFlowsFields();
  showStep("sign-up");
}

/** The link opens in another tab, so only the stack knows when its button has been pressed. */
async function watchForVerification(watched) {
  while (person === watched) {
    const verified = !document.hidden && (await flows[watched.flow].isVerified(watched).catch(() => false));
    if (verified && person === watched) {
      clearMessages();
      return showStep("verified");
    }
    await new Promise((resume) => setTimeout(resume, 700));
  }
}

/** Runs one action at a time, so that a double click makes one request. */
function on(id, type, action) {
  element(id).addEventListener(type, async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    clearMessages();
    try {
      await action();
    } catch (error) {
      tell("bad", `The stack did not answer (${error.message}). Is it still running?`);
    }
    busy = false;
  });
}

on("sign-up", "submit", async () => {
  const typed = Object.fromEntries(new FormData(form));
  const reply = await flows[typed.flow].signUp(typed);
  if (!reply) return;
  person = { ...typed, token: reply.emailVerificationToken, id: reply.id };
  element("page").href = reply.page_url ?? "";
  showStep("waiting");
  if (person.flow === "code") element("otpCode").focus();
  else watchForVerification(person);
});

on("code-step", "submit", async () => {
  const reply = await post("/api/v1/users/email-verification", { otpCode: element("otpCode").value }, person.token);
  if (reply) showStep("verified");
});

on("resend", "click", async () => {
  const reply = await flows[person.flow].resend(person);
  if (!reply) return;
  person.token = reply.emailVerificationToken;
  tell("good", "Sent again. The earlier mail still works too.");
});

on("sign-in", "click", async () => {
  const reply = await post("/api/v1/auth/login", { email: person.email, password: person.password });
  if (reply) tell("good", "Signed in. The tokens are under Requests.");
});

on("skip", "click", async () => {
  if (await post("/_dev/clock", { advance_seconds: secondsToWait })) tell("good", "The wait is over. Try again.");
});

on("restart", "click", startAfresh);
form.addEventListener("change", showFlowsFields);
startAfresh();

// The hosted pages send the person back here, and a server then asks what has become of the verification.
const returned = new URLSearchParams(location.search).get("verification");
if (returned) {
  history.replaceState(null, "", "/");
  const reply = await call("GET", `/v1/verifications/${encodeURIComponent(returned)}`, undefined, await key());
  if (reply?.status === "verified") {
    person = { flow: "own", email: reply.email };
    showStep("verified");
  }
}
