## Durations

duration-seconds =
    { $count ->
        [one] { $count } Sekunde
       *[other] { $count } Sekunden
    }
duration-minutes =
    { $count ->
        [one] { $count } Minute
       *[other] { $count } Minuten
    }
duration-hours =
    { $count ->
        [one] { $count } Stunde
       *[other] { $count } Stunden
    }
duration-days =
    { $count ->
        [one] { $count } Tag
       *[other] { $count } Tage
    }

## Form API

message-unknown-address = Diese E-Mail-Adresse ist uns nicht bekannt. Bitte versuchen Sie es erneut.
message-already-verified = Ihre E-Mail-Adresse ist bereits bestätigt. Sie können sich anmelden.
message-invalid-address = Geben Sie eine gültige E-Mail-Adresse ein.
message-undeliverable = An diese Adresse können wir keine E-Mails senden.
message-too-many-requests = Zu viele Versuche. Bitte versuchen Sie es später erneut.

## Mail

mail-greeting = Guten Tag,
mail-greeting-named = Guten Tag { $name },
mail-sent-by = Gesendet von { $brand }
mail-plain-link = Falls die Schaltfläche nicht funktioniert, kopieren Sie diesen Link in Ihren Browser:
mail-link-label = { $name }:
mail-link-lifetime = Dieser Link ist { $lifetime } gültig.
mail-ignore = Falls Sie diese E-Mail nicht erwartet haben, können Sie sie ignorieren.
mail-disown-text = Sie haben sich nicht registriert? Vielleicht hat jemand versehentlich Ihre Adresse eingegeben.
mail-verify-subject = Bestätigen Sie Ihre E-Mail-Adresse für { $brand }
mail-verify-text = Bitte bestätigen Sie, dass Sie diese Adresse bei { $brand } verwenden möchten.
mail-code-subject = Ihr Bestätigungscode für { $brand }
mail-code-title = Ihr Bestätigungscode
mail-code-text = Geben Sie diesen Code ein, um Ihre E-Mail-Adresse bei { $brand } zu bestätigen:
mail-or-code = Oder geben Sie diesen Code dort ein, wo Sie sich registriert haben:
mail-code-lifetime = Dieser Code ist { $lifetime } gültig. Geben Sie ihn nicht weiter.
mail-login-subject = Ihr Anmeldecode für { $brand }
mail-login-title = Ihr Anmeldecode
mail-login-text = Geben Sie diesen Code ein, um sich bei { $brand } anzumelden:
mail-password-subject = Ihr Passwort für { $brand } wurde geändert
mail-password-text = Ihr Passwort für { $brand } wurde soeben geändert. Falls Sie das waren, ist nichts zu tun. Andernfalls setzen Sie es jetzt zurück.
mail-reset-subject = Setzen Sie Ihr Passwort für { $brand } zurück
mail-reset-text = Wir haben eine Anfrage zum Zurücksetzen Ihres Passworts für { $brand } erhalten. Es bleibt gültig, bis Sie ein neues wählen.
mail-changed-subject = Ihre E-Mail-Adresse bei { $brand } wurde geändert
mail-changed-title = Ihre E-Mail-Adresse wurde geändert
mail-changed-text = Ihr Konto bei { $brand } verwendet jetzt diese Adresse:
mail-changed-undo = Wenn Sie das waren, ist nichts zu tun. Andernfalls machen Sie die Änderung jetzt rückgängig.
mail-displaced-text = Ihr Konto bei { $brand } verwendet diese Adresse nicht mehr. Die Änderung wurde über die frühere Adresse rückgängig gemacht und das Passwort gelöscht. Falls Sie das nicht erwartet haben, wenden Sie sich an den Support.
mail-invitation-subject = Einladung zu { $brand }
mail-invitation-subject-named = Treten Sie { $organization } bei { $brand } bei
mail-invitation-button = Einladung annehmen
mail-exists-subject = Sie haben bereits ein Konto bei { $brand }
mail-exists-title = Sie haben bereits ein Konto
mail-exists-text = Jemand wollte sich mit dieser Adresse bei { $brand } registrieren, doch es gibt dafür schon ein Konto. Wenn Sie das waren, melden Sie sich an oder setzen Sie Ihr Passwort zurück.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = Weiter
reset-button = Passwort zurücksetzen
email-label = E-Mail-Adresse
password-label = Neues Passwort
password-rule-classes = Verwenden Sie { $min } bis { $max } Zeichen mit Großbuchstabe, Kleinbuchstabe, Ziffer und Sonderzeichen.
password-rule-length = Verwenden Sie { $min } bis { $max } Zeichen. Mehrere zufällige Wörter eignen sich gut.
password-refused = Dieses Passwort erfüllt die Anforderungen nicht.
confirm-title = Bestätigen Sie Ihre E-Mail-Adresse
confirm-text = Ein letzter Schritt: Bestätigen Sie, dass diese Adresse Ihnen gehört.
confirm-button = E-Mail-Adresse bestätigen
verified-title = E-Mail-Adresse bestätigt
verified-text = Vielen Dank. Ihre E-Mail-Adresse ist bestätigt.
expired-title = Dieser Link ist abgelaufen
expired-text = Wir können einen neuen an dieselbe Adresse senden.
expired-button = Neuen Link senden
resent-title = Sehen Sie in Ihr Postfach
resent-text = Eine neue Bestätigungs-E-Mail ist unterwegs. Falls sie nicht bald ankommt, prüfen Sie den Spam-Ordner.
resent-delayed-title = Ihre E-Mail verzögert sich
resent-delayed-text = Bis zum Versand der neuen Bestätigungs-E-Mail kann es { $wait } dauern.
disown-title = Sie haben sich nicht registriert?
disown-text = Wenn jemand anderes Ihre Adresse verwendet hat, brechen wir die Registrierung ab.
disown-button = Das war ich nicht
disowned-title = Registrierung abgebrochen
disowned-text = Danke für den Hinweis. Sie müssen nichts weiter tun.
disown-too-late-title = Diese Adresse ist bereits bestätigt
disown-too-late-text = Wenn Sie das Konto nicht erstellt haben, setzen Sie das Passwort zurück, um es zu übernehmen.
forgot-password-title = Passwort zurücksetzen
forgot-password-text = Geben Sie Ihre E-Mail-Adresse ein. Wir senden Ihnen einen Link, mit dem Sie ein neues Passwort wählen.
forgot-password-button = Link senden
reset-sent-title = Sehen Sie in Ihr Postfach
reset-sent-text = Falls es zu dieser Adresse ein Konto gibt, ist ein Link zum Zurücksetzen des Passworts unterwegs.
reset-delayed-title = Unsere E-Mails verzögern sich
reset-delayed-text = Falls es zu dieser Adresse ein Konto gibt, senden wir einen Link zum Zurücksetzen des Passworts. Das kann { $wait } dauern.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = Wählen Sie ein neues Passwort
reset-password-button = Passwort speichern
password-changed-title = Passwort geändert
password-changed-text = Sie können sich jetzt mit Ihrem neuen Passwort anmelden.
reset-link-invalid-title = Dieser Link funktioniert nicht mehr
reset-link-invalid-text = Er ist vielleicht abgelaufen oder wurde schon verwendet. Sie können einen neuen anfordern.
undo-title = Adressänderung rückgängig machen?
undo-text = Wir löschen Ihr Passwort, melden Sie überall ab und stellen diese Adresse wieder her:
undo-button = Änderung rückgängig machen
undone-title = Ihre Adresse ist wiederhergestellt
undone-text = Wir haben Ihr Passwort gelöscht und Sie überall abgemeldet. Für ein neues Passwort fordern Sie einen Link an diese Adresse an:
undone-button = Link senden
own-password-label = Passwort
contested-text = Jemand hat versucht, sich mit dieser Adresse und einem anderen Passwort zu registrieren. Geben Sie das Passwort Ihrer Registrierung ein oder wählen Sie ein neues.
already-verified-title = Bereits bestätigt
already-verified-text = Diese E-Mail-Adresse ist bereits bestätigt. Sie müssen nichts weiter tun.
verified-reset-text = Jemand hat versucht, sich mit dieser Adresse und einem anderen Passwort zu registrieren. Deshalb haben wir das Passwort gelöscht. Für ein neues fordern Sie einen Link an diese Adresse an:
new-account-text = Das Konto mit dieser Adresse wurde ohne Bestätigung genutzt und gehört vielleicht jemand anderem. Sie erhalten ein neues, leeres Konto, wenn Sie das bestehende nicht behalten.
keep-account-label = Das bestehende Konto ist meines. Ich behalte es.
undo-evict-text = Ein anderes Konto verwendet jetzt diese Adresse und verliert sie. Wir löschen Ihr Passwort, melden Sie überall ab und stellen diese Adresse wieder her:
undone-choose-text = Wir haben Ihr Passwort gelöscht und Sie überall abgemeldet. Wählen Sie jetzt ein neues Passwort.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = Sie sind eingeladen
invitation-text = Sie wurden zu einer Organisation bei { $brand } eingeladen.
invitation-text-named = Sie wurden zu { $organization } bei { $brand } eingeladen.
invitation-key = Geben Sie bei der Registrierung diesen Einladungsschlüssel ein:

## Problem pages

invalid-link-title = Dieser Link ist ungültig
invalid-link-text = Er ist vielleicht unvollständig oder veraltet. Kopieren Sie den ganzen Link aus der neuesten E-Mail oder fordern Sie einen neuen an.
address-taken-title = Diese Adresse wird bereits verwendet
address-taken-text = Sie gehört jetzt zu einem anderen Konto, daher wurde nichts geändert.
undeliverable-title = Keine Zustellung an diese Adresse
undeliverable-text = Eine frühere E-Mail war unzustellbar oder wurde als Spam gemeldet. Verwenden Sie eine andere Adresse oder wenden Sie sich an den Support.
too-many-requests-title = Zu viele Versuche
too-many-requests-text = Bitte warten Sie { $wait } und versuchen Sie es dann erneut.
bad-request-title = Das hat nicht geklappt
bad-request-text = Wir konnten die Anfrage nicht lesen. Öffnen Sie den Link in Ihrer E-Mail erneut.
not-found-title = Seite nicht gefunden
not-found-text = Prüfen Sie, ob Sie den ganzen Link kopiert haben.
unavailable-title = Etwas ist schiefgelaufen
unavailable-text = Der Fehler liegt bei uns, und Ihr Link bleibt gültig. Bitte versuchen Sie es gleich noch einmal.

## The verification API's pages

check-title = Prüfen Sie Ihr Postfach
check-both = Klicken Sie auf die Schaltfläche in der E-Mail, die wir an diese Adresse gesendet haben, oder geben Sie hier den Code ein.
check-link = Klicken Sie auf die Schaltfläche in der E-Mail, die wir an diese Adresse gesendet haben.
check-code = Geben Sie den Code aus der E-Mail ein, die wir an diese Adresse gesendet haben.
check-locked = Zu viele falsche Codes. Klicken Sie auf die Schaltfläche in der E-Mail, die wir an diese Adresse gesendet haben.
check-undelivered = Wir konnten die E-Mail nicht an diese Adresse zustellen.
check-suggestion = Meinten Sie diese Adresse?
check-not-a-code = Geben Sie die sechs Ziffern aus der E-Mail ein.
check-wrong-code = Der Code ist nicht richtig. Verbleibende Versuche: { $count }.
check-expired-code = Der Code ist abgelaufen. Fordern Sie eine neue E-Mail an.
check-resend = Neue E-Mail senden
check-wait = Bitte warten Sie { $wait }, bevor Sie eine neue anfordern.
check-back = Falsche Adresse? Gehen Sie zurück und ändern Sie sie.
ended-expired-title = Diese Bestätigung ist abgelaufen
ended-expired-text = Gehen Sie zurück und beginnen Sie von vorn, um eine neue E-Mail zu erhalten.
ended-canceled-title = Diese Bestätigung wurde abgebrochen
ended-canceled-text = { ended-expired-text }
ended-failed-title = Zu viele falsche Codes
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = Wenn Sie das nicht waren, wenden Sie sich bitte an den Support.
check-not-a-long-code = Geben Sie die acht Ziffern aus der E-Mail ein.
check-known-both = Falls es zu dieser Adresse ein Konto gibt, ist eine E-Mail unterwegs. Klicken Sie darin auf die Schaltfläche oder geben Sie hier den Code ein.
check-known-link = Falls es zu dieser Adresse ein Konto gibt, ist eine E-Mail unterwegs. Klicken Sie darin auf die Schaltfläche.
check-known-code = Falls es zu dieser Adresse ein Konto gibt, ist eine E-Mail unterwegs. Geben Sie den Code daraus hier ein.
check-known-locked = Zu viele falsche Codes. Falls Sie eine E-Mail erhalten haben, klicken Sie darin auf die Schaltfläche.
check-known-resent = Falls es zu dieser Adresse ein Konto gibt, ist eine neue E-Mail unterwegs. Sehen Sie auch im Spam-Ordner nach.
check-delayed = Die E-Mail an diese Adresse verzögert sich. Bis zum Versand kann es { $wait } dauern.
check-known-delayed = Falls es zu dieser Adresse ein Konto gibt, verzögert sich die E-Mail. Bis zum Versand kann es { $wait } dauern.
check-held = Wir können die E-Mail an diese Adresse gerade nicht senden. Bitte warten Sie { $wait } und versuchen Sie es dann erneut.
check-stopped = Diese Seite aktualisiert sich nicht mehr von selbst.
check-again = Erneut prüfen
elsewhere-title = Machen Sie dort weiter, wo Sie den Link geöffnet haben
elsewhere-text = Der Link wurde in einem anderen Tab oder Browser geöffnet. Um stattdessen hier weiterzumachen, beginnen Sie von vorn.
used-title = Diese E-Mail wurde bereits verwendet
used-text = Jede E-Mail funktioniert nur einmal. Beginnen Sie von vorn, um eine neue zu erhalten.
start-again-button = Von vorn beginnen
test-notice = Dies ist ein Test. Es wird keine E-Mail gesendet.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = Geben Sie zur Bestätigung diesen Code ein:
request-mail-or-code = Oder geben Sie diesen Code ein:
request-confirm-text = Ein letzter Schritt: Klicken Sie unten auf die Schaltfläche.
request-verified-text = Vielen Dank. Sie können diese Seite jetzt verlassen.
request-resent-text = Eine neue E-Mail ist unterwegs. Sehen Sie auch im Spam-Ordner nach.
request-disown-title = Sie haben das nicht angefordert?
request-disown-text = Wir brechen den Vorgang ab, und die E-Mail wird ungültig.
request-disowned-title = Anfrage abgebrochen
request-ended-expired-title = Diese Anfrage ist abgelaufen
request-ended-canceled-title = Diese Anfrage wurde abgebrochen
request-too-late-title = { used-title }

change_email-mail-verify-subject = Bestätigen Sie Ihre neue E-Mail-Adresse für { $brand }
change_email-mail-verify-text = Bitte bestätigen Sie, dass Ihr Konto bei { $brand } künftig diese Adresse verwenden soll.
change_email-mail-disown-text = Sie wollten Ihre Adresse nicht ändern? Vielleicht hat jemand diese hier versehentlich eingegeben.
change_email-confirm-title = Bestätigen Sie Ihre neue Adresse
change_email-confirm-button = Neue Adresse bestätigen
change_email-verified-title = Neue Adresse bestätigt

sign_in-mail-verify-subject = Melden Sie sich bei { $brand } an
sign_in-mail-verify-text = Wir haben eine Anfrage zur Anmeldung mit Ihrem Konto bei { $brand } erhalten.
sign_in-mail-disown-text = Sie wollten sich nicht anmelden? Vielleicht hat jemand versehentlich Ihre Adresse eingegeben. Leiten Sie diese E-Mail nicht weiter.
sign_in-confirm-title = Melden Sie sich an
sign_in-confirm-button = Anmelden
sign_in-verified-title = Anmeldung bestätigt

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = Sie haben kein neues Passwort angefordert? Ihres ist unverändert. Leiten Sie diese E-Mail nicht weiter.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = Zurücksetzen des Passworts bestätigt

confirm-mail-verify-subject = Bestätigen Sie einen Vorgang in Ihrem Konto bei { $brand }
confirm-mail-verify-text = Ein Vorgang in Ihrem Konto bei { $brand } benötigt Ihre Zustimmung.
confirm-mail-disown-text = Sie haben das nicht angefordert? Stimmen Sie nicht zu. Möglicherweise verwendet jemand anderes Ihr Konto.
confirm-confirm-title = Stimmen Sie diesem Vorgang zu
confirm-confirm-button = Zustimmen
confirm-verified-title = Zustimmung erteilt

subscribe-mail-verify-subject = Bestätigen Sie Ihr Abonnement bei { $brand }
subscribe-mail-verify-text = Bitte bestätigen Sie, dass Sie E-Mails von { $brand } an diese Adresse erhalten möchten.
subscribe-mail-disown-text = Sie haben nichts abonniert? Ohne Ihre Bestätigung werden Sie nicht eingetragen.
subscribe-confirm-title = Bestätigen Sie Ihr Abonnement
subscribe-confirm-button = Abonnement bestätigen
subscribe-verified-title = Abonnement bestätigt

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = Sie haben bei { $brand } eine Einladung erhalten.
invite-mail-disown-text = Nicht für Sie bestimmt? Solange Sie nicht annehmen, passiert nichts.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = Einladung angenommen
invite-disown-title = Nicht für Sie bestimmt?
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = Diese Einladung wurde storniert
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = Diese Einladung ist abgelaufen
invite-ended-expired-text = Wenn Sie eine neue Einladung brauchen, wenden Sie sich an die Person, die Sie eingeladen hat.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
