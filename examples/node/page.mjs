// The app's one page.

const escape = (text) => text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);

function input([name, label]) {
  return `<label>${label} <input name="${name}" type="${name === "email" ? "email" : "password"}" required></label>`;
}

function content({ csrf, proof }, user) {
  const form = (action, button, fields = {}) => `<form method="post" action="${action}"><p>
    <input type="hidden" name="csrf" value="${csrf}">
    ${Object.entries(fields).map(input).join(" ")} <button>${button}</button></p></form>`;
  if (proof) {
    return `<h1>Continue as ${escape(proof.email)}?</h1>
      ${form("/continue", "Continue", proof.purpose === "sign_in" ? {} : { password: "New password" })}
      <a href="/">That is not my address</a>`;
  }
  if (user) {
    return `<h1>Signed in as ${escape(user.email)}</h1>
      ${form("/change-email", "Change address", { email: "New address", current: "Password" })}
      ${form("/change-password", "Change password", { current: "Password", password: "New password" })}
      ${form("/sign-out", "Sign out")}`;
  }
  return `<h1>Welcome</h1>
    ${form("/start/sign_up", "Sign up", { email: "Email" })}
    ${form("/sign-in", "Sign in", { email: "Email", password: "Password" })}
    ${form("/start/sign_in", "Sign in by mail", { email: "Email" })}
    ${form("/start/reset_password", "Reset password", { email: "Email" })}`;
}

export function page(session, user, message) {
  const alert = message ? `<p role="alert">${escape(message)}</p>` : "";
  return `<!doctype html><html lang="en"><title>Example App</title>${alert}${content(session, user)}</html>`;
}
