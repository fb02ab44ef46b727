## Durations

duration-seconds =
    { $count ->
        [one] { $count } second
       *[other] { $count } seconds
    }
duration-minutes =
    { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
duration-hours =
    { $count ->
        [one] { $count } hour
       *[other] { $count } hours
    }
duration-days =
    { $count ->
        [one] { $count } day
       *[other] { $count } days
    }

## Form API

message-unknown-address = We don't recognize that email address. Please try again.
message-already-verified = Your email is already verified. You may sign in.
message-invalid-address = Enter a valid email address.
message-undeliverable = We can't send email to that address.
message-too-many-requests = Too many attempts. Please try again later.

## Mail

mail-greeting = Hello,
mail-greeting-named = Hi { $name },
mail-sent-by = Sent by { $brand }
mail-plain-link = If the button doesn't work, copy this link into your browser:
mail-link-label = { $name }:
mail-link-lifetime = This link expires in { $lifetime }.
mail-ignore = If you weren't expecting this email, you can ignore it.
mail-disown-text = Didn't sign up? Someone may have entered your address by mistake.
mail-verify-subject = Verify your email address for { $brand }
mail-verify-text = Please confirm that you want to use this address with { $brand }.
mail-code-subject = Your { $brand } verification code
mail-code-title = Your verification code
mail-code-text = Enter this code to verify your email address with { $brand }:
mail-or-code = Or enter this code where you signed up:
mail-code-lifetime = This code expires in { $lifetime }. Don't share it with anyone.
mail-login-subject = Your { $brand } sign-in code
mail-login-title = Your sign-in code
mail-login-text = Enter this code to sign in to { $brand }:
mail-password-subject = Your { $brand } password was changed
mail-password-text = Your { $brand } password was just changed. If that was you, there is nothing to do. If it wasn't, reset your password now.
mail-reset-subject = Reset your { $brand } password
mail-reset-text = We received a request to reset your { $brand } password. It stays the same until you choose a new one.
mail-changed-subject = Your { $brand } email address was changed
mail-changed-title = Your email address was changed
mail-changed-text = Your { $brand } account now uses this address:
mail-changed-undo = If you made this change, there is nothing to do. If you didn't, undo it now.
mail-displaced-text = Your { $brand } account no longer uses this address. The change was undone from its earlier address, and the password was cleared. If you didn't expect this, contact support.
mail-invitation-subject = You're invited to { $brand }
mail-invitation-subject-named = Join { $organization } on { $brand }
mail-invitation-button = Accept Invitation
mail-exists-subject = You already have an account with { $brand }
mail-exists-title = You already have an account
mail-exists-text = Someone tried to sign up for { $brand } with this address, which already has an account. If that was you, sign in, or reset your password if you've forgotten it.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = Continue
reset-button = Reset Password
email-label = Email address
password-label = New password
password-rule-classes = Use { $min } to { $max } characters, with an uppercase letter, a lowercase letter, a digit and a special character.
password-rule-length = Use { $min } to { $max } characters. A few unrelated words work well.
password-refused = That password doesn't meet the requirements.
confirm-title = Verify your email address
confirm-text = One last step: confirm that this address is yours.
confirm-button = Verify Email Address
verified-title = Email verified
verified-text = Thank you. Your email address is verified, and you're all set.
expired-title = This link has expired
expired-text = We can send a new one to the same address.
expired-button = Send a New Link
resent-title = Check your inbox
resent-text = A new verification email is on its way. If you don't see it soon, look in your spam folder.
resent-delayed-title = Your email is delayed
resent-delayed-text = The new verification email should go out within { $wait }.
disown-title = Didn't sign up?
disown-text = If someone else used your address, we'll cancel their sign-up.
disown-button = This wasn't me
disowned-title = Sign-up canceled
disowned-text = Thanks for telling us. There is nothing more you need to do.
disown-too-late-title = This address is already verified
disown-too-late-text = If you didn't create the account, reset its password to take control of it.
forgot-password-title = Reset your password
forgot-password-text = Enter your email address and we'll send you a link to choose a new password.
forgot-password-button = Send Reset Link
reset-sent-title = Check your inbox
reset-sent-text = If that address has an account, a link to reset the password is on its way.
reset-delayed-title = Our emails are delayed
reset-delayed-text = If that address has an account, a link to reset the password should go out within { $wait }.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = Choose a new password
reset-password-button = Save Password
password-changed-title = Password changed
password-changed-text = You can now sign in with your new password.
reset-link-invalid-title = This link no longer works
reset-link-invalid-text = It may have expired or been used already. You can ask for a new one.
undo-title = Undo the change of address?
undo-text = We'll clear your password, sign you out everywhere and restore this address:
undo-button = Undo This Change
undone-title = Your address is restored
undone-text = We cleared your password and signed you out everywhere. To choose a new password, get a link at this address:
undone-button = Send Reset Link
own-password-label = Password
contested-text = Someone has tried to sign up with this address and another password. Enter the password that you signed up with, or choose a new one.
already-verified-title = Already verified
already-verified-text = This email address is already verified. There is nothing more you need to do.
verified-reset-text = Someone tried to sign up with this address and another password, so we cleared the password. To choose a new one, get a link at this address:
new-account-text = The account at this address has been used without being verified, so it may be someone else's. You'll get a new, empty account, unless you keep the existing one.
keep-account-label = The existing account is mine. Keep it.
undo-evict-text = Another account uses this address now and will lose it. We'll clear your password, sign you out everywhere and restore this address:
undone-choose-text = We cleared your password and signed you out everywhere. Choose a new password now.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = You're invited
invitation-text = You've been invited to join an organization on { $brand }.
invitation-text-named = You've been invited to join { $organization } on { $brand }.
invitation-key = Enter this invitation key when you sign up:

## Problem pages

invalid-link-title = This link isn't valid
invalid-link-text = It may be incomplete or out of date. Copy the whole link from your latest email, or ask for a new one.
address-taken-title = This address is already in use
address-taken-text = It now belongs to another account, so nothing was changed.
undeliverable-title = We can't email this address
undeliverable-text = An earlier email bounced or was reported as spam. Use another address, or contact support.
too-many-requests-title = Too many attempts
too-many-requests-text = Please try again in { $wait }.
bad-request-title = That didn't work
bad-request-text = We couldn't read the request. Open the link in your email again.
not-found-title = Page not found
not-found-text = Check that you copied the whole link.
unavailable-title = Something went wrong
unavailable-text = The problem is on our side, and your link still works. Please try again in a moment.

## The verification API's pages

check-title = Check your email
check-both = Press the button in the email that we sent to this address, or enter its code here.
check-link = Press the button in the email that we sent to this address.
check-code = Enter the code from the email that we sent to this address.
check-locked = Too many wrong codes. Press the button in the email that we sent to this address.
check-undelivered = We couldn't deliver the email to this address.
check-suggestion = Did you mean this address?
check-not-a-code = Enter the six digits from the email.
check-wrong-code = That code isn't right. Tries left: { $count }.
check-expired-code = That code has expired. Ask for a new email.
check-resend = Send a New Email
check-wait = You can ask for a new one in { $wait }.
check-back = Wrong address? Go back and change it.
ended-expired-title = This verification has expired
ended-expired-text = Go back and start again to get a new email.
ended-canceled-title = This verification was canceled
ended-canceled-text = { ended-expired-text }
ended-failed-title = Too many wrong codes
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = If you didn't do this, please contact support.
check-not-a-long-code = Enter the eight digits from the email.
check-known-both = If this address has an account, an email is on its way. Press its button, or enter its code here.
check-known-link = If this address has an account, an email is on its way. Press its button.
check-known-code = If this address has an account, an email is on its way. Enter its code here.
check-known-locked = Too many wrong codes. If you got an email, press its button.
check-known-resent = If this address has an account, a new email is on its way. If you don't see it soon, look in your spam folder.
check-delayed = The email to this address is delayed. It should go out within { $wait }.
check-known-delayed = If this address has an account, its email is delayed. It should go out within { $wait }.
check-held = We can't send the email to this address right now. Please try again in { $wait }.
check-stopped = This page has stopped checking for updates.
check-again = Check Again
elsewhere-title = Continue where you opened the link
elsewhere-text = The link was opened in another tab or browser. To continue here instead, start again.
used-title = This email has already been used
used-text = Each email works only once. Start again to get a new one.
start-again-button = Start Again
test-notice = This is a test. No email is sent.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = Enter this code to confirm:
request-mail-or-code = Or enter this code:
request-confirm-text = One last step: press the button below.
request-verified-text = Thank you. You can leave this page now.
request-resent-text = A new email is on its way. If you don't see it soon, look in your spam folder.
request-disown-title = Didn't ask for this?
request-disown-text = We'll cancel it, and the email will stop working.
request-disowned-title = Request canceled
request-ended-expired-title = This request has expired
request-ended-canceled-title = This request was canceled
request-too-late-title = { used-title }

change_email-mail-verify-subject = Confirm your new email address for { $brand }
change_email-mail-verify-text = Please confirm that your { $brand } account should use this address from now on.
change_email-mail-disown-text = Didn't ask to change your address? Someone may have entered this one by mistake.
change_email-confirm-title = Confirm your new address
change_email-confirm-button = Confirm New Address
change_email-verified-title = New address confirmed

sign_in-mail-verify-subject = Sign in to { $brand }
sign_in-mail-verify-text = We received a request to sign in to your { $brand } account.
sign_in-mail-disown-text = Didn't try to sign in? Someone may have entered your address by mistake. Don't forward this email.
sign_in-confirm-title = Sign in to your account
sign_in-confirm-button = Sign In
sign_in-verified-title = Sign-in confirmed

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = Didn't ask for a new password? Yours hasn't changed. Don't forward this email.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = Password reset confirmed

confirm-mail-verify-subject = Approve a request in your { $brand } account
confirm-mail-verify-text = A request in your { $brand } account needs your approval.
confirm-mail-disown-text = Didn't ask for this? Don't approve it. Someone else may be using your account.
confirm-confirm-title = Approve this request
confirm-confirm-button = Approve
confirm-verified-title = Request approved

subscribe-mail-verify-subject = Confirm your subscription to { $brand }
subscribe-mail-verify-text = Please confirm that you want to get emails from { $brand } at this address.
subscribe-mail-disown-text = Didn't subscribe? You won't be added unless you confirm.
subscribe-confirm-title = Confirm your subscription
subscribe-confirm-button = Confirm Subscription
subscribe-verified-title = Subscription confirmed

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = You've received an invitation on { $brand }.
invite-mail-disown-text = Not meant for you? Nothing happens unless you accept.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = Invitation accepted
invite-disown-title = Not meant for you?
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = This invitation was canceled
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = This invitation has expired
invite-ended-expired-text = If you need a new invitation, ask the person who invited you.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
