const undelivered = Boolean(document.currentScript.dataset.undelivered);
const query = new URLSearchParams(new FormData(document.forms[document.forms.length - 1]));
const wait = document.getElementById("wait");
let since = Date.now();
let timer;

if (wait) setTimeout(() => wait.remove(), wait.dataset.seconds * 1000);

// Each question costs the operator a request, so they thin out and stop. Coming back to the page starts them again.
function askLater() {
  clearTimeout(timer);
  const waited = Date.now() - since;
  if (!document.hidden && waited < 600_000) timer = setTimeout(ask, waited < 60_000 ? 8_000 : 15_000);
}

async function ask() {
  askLater();
  const state = await fetch(`check-status?${query}`).then((reply) => reply.json()).catch(() => null);
  if (state && (!state.waiting || state.undelivered !== undelivered)) {
    clearTimeout(timer);
    location.replace(state.next ?? `check-email?${query}`);
  }
}

document.addEventListener("visibilitychange", () => {
  since = Date.now();
  if (document.hidden) askLater();
  else ask();
});
askLater();
