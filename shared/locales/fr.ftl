## Durations

duration-seconds =
    { $count ->
        [one] { $count } seconde
       *[other] { $count } secondes
    }
duration-minutes =
    { $count ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
duration-hours =
    { $count ->
        [one] { $count } heure
       *[other] { $count } heures
    }
duration-days =
    { $count ->
        [one] { $count } jour
       *[other] { $count } jours
    }

## Form API

message-unknown-address = Nous ne reconnaissons pas cette adresse e-mail. Veuillez réessayer.
message-already-verified = Votre adresse e-mail est déjà vérifiée. Vous pouvez vous connecter.
message-invalid-address = Saisissez une adresse e-mail valide.
message-undeliverable = Nous ne pouvons pas écrire à cette adresse.
message-too-many-requests = Trop de tentatives. Veuillez réessayer plus tard.

## Mail

mail-greeting = Bonjour,
mail-greeting-named = Bonjour { $name },
mail-sent-by = Envoyé par { $brand }
mail-plain-link = Si le bouton ne fonctionne pas, copiez ce lien dans votre navigateur :
mail-link-label = { $name } :
mail-link-lifetime = Ce lien expire dans { $lifetime }.
mail-ignore = Si vous n’attendiez pas cet e-mail, vous pouvez l’ignorer.
mail-disown-text = Vous n’avez pas créé de compte ? Quelqu’un a peut-être saisi votre adresse par erreur.
mail-verify-subject = Vérifiez votre adresse e-mail pour { $brand }
mail-verify-text = Veuillez confirmer que vous souhaitez utiliser cette adresse avec { $brand }.
mail-code-subject = Votre code de vérification { $brand }
mail-code-title = Votre code de vérification
mail-code-text = Saisissez ce code pour vérifier votre adresse e-mail auprès de { $brand } :
mail-or-code = Ou saisissez ce code sur la page d’inscription :
mail-code-lifetime = Ce code expire dans { $lifetime }. Ne le communiquez à personne.
mail-login-subject = Votre code de connexion { $brand }
mail-login-title = Votre code de connexion
mail-login-text = Saisissez ce code pour vous connecter à { $brand } :
mail-password-subject = Votre mot de passe { $brand } a été modifié
mail-password-text = Votre mot de passe { $brand } vient d’être modifié. Si c’était vous, il n’y a rien à faire. Sinon, réinitialisez-le maintenant.
mail-reset-subject = Réinitialisez votre mot de passe { $brand }
mail-reset-text = Nous avons reçu une demande de réinitialisation de votre mot de passe { $brand }. Il reste inchangé tant que vous n’en choisissez pas un autre.
mail-changed-subject = Votre adresse e-mail { $brand } a été modifiée
mail-changed-title = Votre adresse e-mail a été modifiée
mail-changed-text = Votre compte { $brand } utilise désormais cette adresse :
mail-changed-undo = Si c’était vous, vous n’avez rien à faire. Sinon, annulez cette modification maintenant.
mail-displaced-text = Votre compte { $brand } n’utilise plus cette adresse. La modification a été annulée depuis l’adresse précédente et le mot de passe a été effacé. Si cela vous surprend, contactez l’assistance.
mail-invitation-subject = Invitation à rejoindre { $brand }
mail-invitation-subject-named = Rejoignez { $organization } sur { $brand }
mail-invitation-button = Accepter l’invitation
mail-exists-subject = Vous avez déjà un compte { $brand }
mail-exists-title = Vous avez déjà un compte
mail-exists-text = Quelqu’un a tenté de s’inscrire sur { $brand } avec cette adresse, déjà associée à un compte. Si c’était vous, connectez-vous ou réinitialisez votre mot de passe.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = Continuer
reset-button = Réinitialiser le mot de passe
email-label = Adresse e-mail
password-label = Nouveau mot de passe
password-rule-classes = Utilisez { $min } à { $max } caractères, dont une majuscule, une minuscule, un chiffre et un caractère spécial.
password-rule-length = Utilisez { $min } à { $max } caractères. Quelques mots sans rapport conviennent bien.
password-refused = Ce mot de passe ne respecte pas les exigences.
confirm-title = Vérifiez votre adresse e-mail
confirm-text = Dernière étape : confirmez que cette adresse est la vôtre.
confirm-button = Vérifier l’adresse e-mail
verified-title = Adresse e-mail vérifiée
verified-text = Merci. Votre adresse e-mail est vérifiée, tout est prêt.
expired-title = Ce lien a expiré
expired-text = Nous pouvons en envoyer un nouveau à la même adresse.
expired-button = Envoyer un nouveau lien
resent-title = Consultez votre boîte de réception
resent-text = Un nouvel e-mail de vérification est en route. S’il tarde, regardez dans vos courriers indésirables.
resent-delayed-title = Votre e-mail est retardé
resent-delayed-text = Le nouvel e-mail de vérification devrait partir d’ici { $wait }.
disown-title = Vous n’avez pas créé de compte ?
disown-text = Si quelqu’un d’autre a utilisé votre adresse, nous annulerons son inscription.
disown-button = Ce n’était pas moi
disowned-title = Inscription annulée
disowned-text = Merci de nous avoir prévenus. Vous n’avez rien d’autre à faire.
disown-too-late-title = Cette adresse est déjà vérifiée
disown-too-late-text = Si vous n’avez pas créé ce compte, réinitialisez son mot de passe pour en prendre le contrôle.
forgot-password-title = Réinitialisez votre mot de passe
forgot-password-text = Saisissez votre adresse e-mail pour recevoir un lien et choisir un nouveau mot de passe.
forgot-password-button = Envoyer le lien
reset-sent-title = Consultez votre boîte de réception
reset-sent-text = Si un compte utilise cette adresse, un lien de réinitialisation est en route.
reset-delayed-title = Nos e-mails sont retardés
reset-delayed-text = Si un compte utilise cette adresse, un lien de réinitialisation devrait partir d’ici { $wait }.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = Choisissez un nouveau mot de passe
reset-password-button = Enregistrer le mot de passe
password-changed-title = Mot de passe modifié
password-changed-text = Vous pouvez vous connecter avec votre nouveau mot de passe.
reset-link-invalid-title = Ce lien ne fonctionne plus
reset-link-invalid-text = Il a peut-être expiré ou déjà servi. Vous pouvez en demander un nouveau.
undo-title = Annuler le changement d’adresse ?
undo-text = Nous effacerons votre mot de passe, fermerons toutes vos sessions et rétablirons cette adresse :
undo-button = Annuler la modification
undone-title = Votre adresse est rétablie
undone-text = Votre mot de passe est effacé et toutes vos sessions sont fermées. Pour en choisir un nouveau, recevez un lien à cette adresse :
undone-button = Envoyer le lien
own-password-label = Mot de passe
contested-text = Quelqu’un a tenté de s’inscrire avec cette adresse et un autre mot de passe. Saisissez le mot de passe de votre inscription ou choisissez-en un nouveau.
already-verified-title = Déjà vérifiée
already-verified-text = Cette adresse e-mail est déjà vérifiée. Vous n’avez rien d’autre à faire.
verified-reset-text = Quelqu’un a tenté de s’inscrire avec cette adresse et un autre mot de passe. Nous avons donc effacé le mot de passe. Pour en choisir un nouveau, recevez un lien à cette adresse :
new-account-text = Le compte lié à cette adresse a été utilisé sans vérification et appartient peut-être à quelqu’un d’autre. Vous recevrez un nouveau compte vide, sauf si vous conservez le compte existant.
keep-account-label = Le compte existant est le mien. Je le conserve.
undo-evict-text = Un autre compte utilise désormais cette adresse et la perdra. Nous effacerons votre mot de passe, fermerons toutes vos sessions et rétablirons cette adresse :
undone-choose-text = Votre mot de passe est effacé et toutes vos sessions sont fermées. Choisissez maintenant un nouveau mot de passe.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = Vous avez une invitation
invitation-text = Vous avez reçu une invitation à rejoindre une organisation sur { $brand }.
invitation-text-named = Vous avez reçu une invitation à rejoindre { $organization } sur { $brand }.
invitation-key = Saisissez cette clé d’invitation lors de votre inscription :

## Problem pages

invalid-link-title = Ce lien n’est pas valide
invalid-link-text = Il est peut-être incomplet ou périmé. Copiez le lien entier depuis le dernier e-mail, ou demandez-en un nouveau.
address-taken-title = Cette adresse est déjà utilisée
address-taken-text = Elle appartient désormais à un autre compte. Rien n’a été modifié.
undeliverable-title = Envoi impossible à cette adresse
undeliverable-text = Un e-mail précédent a été rejeté ou signalé comme indésirable. Utilisez une autre adresse ou contactez l’assistance.
too-many-requests-title = Trop de tentatives
too-many-requests-text = Veuillez réessayer dans { $wait }.
bad-request-title = Cela n’a pas fonctionné
bad-request-text = Nous n’avons pas pu lire la demande. Rouvrez le lien de votre e-mail.
not-found-title = Page introuvable
not-found-text = Vérifiez que vous avez copié le lien en entier.
unavailable-title = Une erreur est survenue
unavailable-text = Le problème vient de nous et votre lien reste valide. Veuillez réessayer dans un instant.

## The verification API's pages

check-title = Consultez vos e-mails
check-both = Cliquez sur le bouton de l’e-mail envoyé à cette adresse, ou saisissez son code ici.
check-link = Cliquez sur le bouton de l’e-mail envoyé à cette adresse.
check-code = Saisissez le code de l’e-mail envoyé à cette adresse.
check-locked = Trop de codes incorrects. Cliquez sur le bouton de l’e-mail envoyé à cette adresse.
check-undelivered = Nous n’avons pas pu remettre l’e-mail à cette adresse.
check-suggestion = Vouliez-vous dire cette adresse ?
check-not-a-code = Saisissez les six chiffres de l’e-mail.
check-wrong-code = Ce code est incorrect. Essais restants : { $count }.
check-expired-code = Ce code a expiré. Demandez un nouvel e-mail.
check-resend = Envoyer un nouvel e-mail
check-wait = Vous pourrez en demander un autre dans { $wait }.
check-back = Mauvaise adresse ? Revenez en arrière pour la modifier.
ended-expired-title = Cette vérification a expiré
ended-expired-text = Revenez en arrière et recommencez pour recevoir un nouvel e-mail.
ended-canceled-title = Cette vérification a été annulée
ended-canceled-text = { ended-expired-text }
ended-failed-title = Trop de codes incorrects
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = Si ce n’était pas vous, contactez l’assistance.
check-not-a-long-code = Saisissez les huit chiffres de l’e-mail.
check-known-both = Si un compte utilise cette adresse, un e-mail est en route. Cliquez sur son bouton, ou saisissez son code ici.
check-known-link = Si un compte utilise cette adresse, un e-mail est en route. Cliquez sur son bouton.
check-known-code = Si un compte utilise cette adresse, un e-mail est en route. Saisissez son code ici.
check-known-locked = Trop de codes incorrects. Si vous avez reçu un e-mail, cliquez sur son bouton.
check-known-resent = Si un compte utilise cette adresse, un nouvel e-mail est en route. Pensez à vérifier vos courriers indésirables.
check-delayed = L’e-mail destiné à cette adresse est retardé. Il devrait partir d’ici { $wait }.
check-known-delayed = Si un compte utilise cette adresse, son e-mail est retardé. Il devrait partir d’ici { $wait }.
check-held = Nous ne pouvons pas envoyer l’e-mail à cette adresse pour le moment. Réessayez dans { $wait }.
check-stopped = Cette page ne se met plus à jour automatiquement.
check-again = Vérifier à nouveau
elsewhere-title = Continuez là où vous avez ouvert le lien
elsewhere-text = Le lien a été ouvert dans un autre onglet ou navigateur. Pour continuer ici, recommencez.
used-title = Cet e-mail a déjà été utilisé
used-text = Chaque e-mail ne sert qu’une fois. Recommencez pour en recevoir un nouveau.
start-again-button = Recommencer
test-notice = Ceci est un test. Aucun e-mail n’est envoyé.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = Saisissez ce code pour confirmer :
request-mail-or-code = Ou saisissez ce code :
request-confirm-text = Dernière étape : cliquez sur le bouton ci-dessous.
request-verified-text = Merci. Vous pouvez quitter cette page.
request-resent-text = Un nouvel e-mail est en route. Pensez à vérifier vos courriers indésirables.
request-disown-title = Vous n’avez rien demandé ?
request-disown-text = Nous annulerons l’opération, et l’e-mail ne sera plus valable.
request-disowned-title = Demande annulée
request-ended-expired-title = Cette demande a expiré
request-ended-canceled-title = Cette demande a été annulée
request-too-late-title = { used-title }

change_email-mail-verify-subject = Confirmez votre nouvelle adresse e-mail pour { $brand }
change_email-mail-verify-text = Veuillez confirmer que votre compte { $brand } doit désormais utiliser cette adresse.
change_email-mail-disown-text = Vous n’avez pas demandé à changer d’adresse ? Quelqu’un a peut-être saisi celle-ci par erreur.
change_email-confirm-title = Confirmez votre nouvelle adresse
change_email-confirm-button = Confirmer la nouvelle adresse
change_email-verified-title = Nouvelle adresse confirmée

sign_in-mail-verify-subject = Connectez-vous à { $brand }
sign_in-mail-verify-text = Nous avons reçu une demande de connexion à votre compte { $brand }.
sign_in-mail-disown-text = Vous n’avez pas essayé de vous connecter ? Quelqu’un a peut-être saisi votre adresse par erreur. Ne transférez pas cet e-mail.
sign_in-confirm-title = Connectez-vous à votre compte
sign_in-confirm-button = Se connecter
sign_in-verified-title = Connexion confirmée

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = Vous n’avez pas demandé de nouveau mot de passe ? Le vôtre n’a pas changé. Ne transférez pas cet e-mail.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = Réinitialisation confirmée

confirm-mail-verify-subject = Approuvez une demande sur votre compte { $brand }
confirm-mail-verify-text = Une demande sur votre compte { $brand } nécessite votre approbation.
confirm-mail-disown-text = Vous n’avez rien demandé ? N’approuvez pas. Quelqu’un d’autre utilise peut-être votre compte.
confirm-confirm-title = Approuvez cette demande
confirm-confirm-button = Approuver
confirm-verified-title = Demande approuvée

subscribe-mail-verify-subject = Confirmez votre abonnement à { $brand }
subscribe-mail-verify-text = Veuillez confirmer que vous souhaitez recevoir les e-mails de { $brand } à cette adresse.
subscribe-mail-disown-text = Vous n’avez pas demandé cet abonnement ? Sans votre confirmation, il ne sera pas activé.
subscribe-confirm-title = Confirmez votre abonnement
subscribe-confirm-button = Confirmer l’abonnement
subscribe-verified-title = Abonnement confirmé

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = Vous avez reçu une invitation sur { $brand }.
invite-mail-disown-text = Cette invitation ne vous est pas destinée ? Rien ne se passera si vous ne l’acceptez pas.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = Invitation acceptée
invite-disown-title = Cette invitation ne vous est pas destinée ?
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = Cette invitation a été annulée
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = Cette invitation a expiré
invite-ended-expired-text = Si vous avez besoin d’une nouvelle invitation, adressez-vous à la personne qui vous l’a envoyée.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
