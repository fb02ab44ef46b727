## Durations

duration-seconds =
    { $count ->
        [one] { $count } segundo
       *[other] { $count } segundos
    }
duration-minutes =
    { $count ->
        [one] { $count } minuto
       *[other] { $count } minutos
    }
duration-hours =
    { $count ->
        [one] { $count } hora
       *[other] { $count } horas
    }
duration-days =
    { $count ->
        [one] { $count } día
       *[other] { $count } días
    }

## Form API

message-unknown-address = No reconocemos esa dirección de correo. Inténtalo de nuevo.
message-already-verified = Tu correo ya está verificado. Puedes iniciar sesión.
message-invalid-address = Introduce una dirección de correo válida.
message-undeliverable = No podemos enviar correos a esa dirección.
message-too-many-requests = Demasiados intentos. Inténtalo más tarde.

## Mail

mail-greeting = Hola:
mail-greeting-named = Hola, { $name }:
mail-sent-by = Enviado por { $brand }
mail-plain-link = Si el botón no funciona, copia este enlace en tu navegador:
mail-link-label = { $name }:
mail-link-lifetime = Este enlace caduca en { $lifetime }.
mail-ignore = Si no esperabas este correo, puedes ignorarlo.
mail-disown-text = ¿No te has registrado? Puede que alguien haya escrito tu dirección por error.
mail-verify-subject = Verifica tu dirección de correo para { $brand }
mail-verify-text = Confirma que quieres usar esta dirección en { $brand }.
mail-code-subject = Tu código de verificación de { $brand }
mail-code-title = Tu código de verificación
mail-code-text = Introduce este código para verificar tu correo en { $brand }:
mail-or-code = O introduce este código donde te registraste:
mail-code-lifetime = Este código caduca en { $lifetime }. No lo compartas con nadie.
mail-login-subject = Tu código de acceso a { $brand }
mail-login-title = Tu código de acceso
mail-login-text = Introduce este código para iniciar sesión en { $brand }:
mail-password-subject = Tu contraseña de { $brand } ha cambiado
mail-password-text = Tu contraseña de { $brand } acaba de cambiar. Si fuiste tú, no tienes que hacer nada. Si no, restablécela ahora.
mail-reset-subject = Restablece tu contraseña de { $brand }
mail-reset-text = Recibimos una solicitud para restablecer tu contraseña de { $brand }. No cambiará hasta que elijas una nueva.
mail-changed-subject = Tu dirección de correo de { $brand } ha cambiado
mail-changed-title = Tu dirección de correo ha cambiado
mail-changed-text = Tu cuenta de { $brand } usa ahora esta dirección:
mail-changed-undo = Si fuiste tú, no tienes que hacer nada. Si no, deshaz el cambio ahora.
mail-displaced-text = Tu cuenta de { $brand } ya no usa esta dirección. El cambio se deshizo desde la dirección anterior y se borró la contraseña. Si no lo esperabas, contacta con el soporte.
mail-invitation-subject = Te han invitado a { $brand }
mail-invitation-subject-named = Únete a { $organization } en { $brand }
mail-invitation-button = Aceptar la invitación
mail-exists-subject = Ya tienes una cuenta en { $brand }
mail-exists-title = Ya tienes una cuenta
mail-exists-text = Alguien intentó registrarse en { $brand } con esta dirección, que ya tiene una cuenta. Si fuiste tú, inicia sesión o restablece tu contraseña.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = Continuar
reset-button = Restablecer contraseña
email-label = Dirección de correo
password-label = Nueva contraseña
password-rule-classes = Usa entre { $min } y { $max } caracteres, con una mayúscula, una minúscula, un número y un carácter especial.
password-rule-length = Usa entre { $min } y { $max } caracteres. Varias palabras sin relación funcionan bien.
password-refused = Esa contraseña no cumple los requisitos.
confirm-title = Verifica tu dirección de correo
confirm-text = Un último paso: confirma que esta dirección es tuya.
confirm-button = Verificar correo
verified-title = Correo verificado
verified-text = Gracias. Tu dirección está verificada y todo está listo.
expired-title = Este enlace ha caducado
expired-text = Podemos enviarte uno nuevo a la misma dirección.
expired-button = Enviar un enlace nuevo
resent-title = Revisa tu bandeja de entrada
resent-text = Un nuevo correo de verificación está en camino. Si no llega pronto, revisa la carpeta de spam.
resent-delayed-title = Tu correo se ha retrasado
resent-delayed-text = El nuevo correo de verificación debería salir en un plazo de { $wait }.
disown-title = ¿No te has registrado?
disown-text = Si otra persona usó tu dirección, cancelaremos su registro.
disown-button = No fui yo
disowned-title = Registro cancelado
disowned-text = Gracias por avisarnos. No tienes que hacer nada más.
disown-too-late-title = Esta dirección ya está verificada
disown-too-late-text = Si no creaste la cuenta, restablece su contraseña para tomar el control.
forgot-password-title = Restablece tu contraseña
forgot-password-text = Introduce tu correo y te enviaremos un enlace para elegir una nueva contraseña.
forgot-password-button = Enviar enlace
reset-sent-title = Revisa tu bandeja de entrada
reset-sent-text = Si esa dirección tiene una cuenta, recibirás un enlace para restablecer la contraseña.
reset-delayed-title = Nuestros correos llevan retraso
reset-delayed-text = Si esa dirección tiene una cuenta, el enlace para restablecer la contraseña debería salir en un plazo de { $wait }.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = Elige una nueva contraseña
reset-password-button = Guardar contraseña
password-changed-title = Contraseña cambiada
password-changed-text = Ya puedes iniciar sesión con tu nueva contraseña.
reset-link-invalid-title = Este enlace ya no funciona
reset-link-invalid-text = Puede que haya caducado o que ya se haya usado. Puedes pedir uno nuevo.
undo-title = ¿Deshacer el cambio de dirección?
undo-text = Borraremos tu contraseña, cerraremos todas tus sesiones y restauraremos esta dirección:
undo-button = Deshacer el cambio
undone-title = Tu dirección se ha restaurado
undone-text = Borramos tu contraseña y cerramos todas tus sesiones. Para elegir una nueva, recibe un enlace en esta dirección:
undone-button = Enviar enlace
own-password-label = Contraseña
contested-text = Alguien ha intentado registrarse con esta dirección y otra contraseña. Escribe la contraseña con la que te registraste o elige una nueva.
already-verified-title = Ya está verificado
already-verified-text = Esta dirección de correo ya está verificada. No tienes que hacer nada más.
verified-reset-text = Alguien intentó registrarse con esta dirección y otra contraseña, así que borramos la contraseña. Para elegir una nueva, recibe un enlace en esta dirección:
new-account-text = La cuenta de esta dirección se ha usado sin verificar y puede ser de otra persona. Recibirás una cuenta nueva y vacía, salvo que conserves la actual.
keep-account-label = La cuenta actual es mía. Quiero conservarla.
undo-evict-text = Otra cuenta usa ahora esta dirección y la perderá. Borraremos tu contraseña, cerraremos todas tus sesiones y restauraremos esta dirección:
undone-choose-text = Borramos tu contraseña y cerramos todas tus sesiones. Elige ahora una nueva contraseña.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = Tienes una invitación
invitation-text = Te han invitado a unirte a una organización en { $brand }.
invitation-text-named = Te han invitado a unirte a { $organization } en { $brand }.
invitation-key = Introduce esta clave de invitación al registrarte:

## Problem pages

invalid-link-title = Este enlace no es válido
invalid-link-text = Puede estar incompleto o ser antiguo. Copia el enlace entero del último correo o pide uno nuevo.
address-taken-title = Esta dirección ya está en uso
address-taken-text = Ahora pertenece a otra cuenta, así que no se ha cambiado nada.
undeliverable-title = No podemos escribir a esta dirección
undeliverable-text = Un correo anterior fue devuelto o marcado como spam. Usa otra dirección o contacta con soporte.
too-many-requests-title = Demasiados intentos
too-many-requests-text = Inténtalo de nuevo en { $wait }.
bad-request-title = No ha funcionado
bad-request-text = No pudimos leer la solicitud. Vuelve a abrir el enlace de tu correo.
not-found-title = Página no encontrada
not-found-text = Comprueba que has copiado el enlace entero.
unavailable-title = Algo ha salido mal
unavailable-text = El problema es nuestro y tu enlace sigue funcionando. Inténtalo de nuevo en un momento.

## The verification API's pages

check-title = Revisa tu correo
check-both = Pulsa el botón del correo que enviamos a esta dirección o introduce aquí su código.
check-link = Pulsa el botón del correo que enviamos a esta dirección.
check-code = Introduce el código del correo que enviamos a esta dirección.
check-locked = Demasiados códigos incorrectos. Pulsa el botón del correo que enviamos a esta dirección.
check-undelivered = No pudimos entregar el correo en esta dirección.
check-suggestion = ¿Querías decir esta dirección?
check-not-a-code = Introduce los seis dígitos del correo.
check-wrong-code = El código no es correcto. Intentos restantes: { $count }.
check-expired-code = El código ha caducado. Pide un correo nuevo.
check-resend = Enviar un correo nuevo
check-wait = Podrás pedir otro en { $wait }.
check-back = ¿Dirección incorrecta? Vuelve atrás y cámbiala.
ended-expired-title = Esta verificación ha caducado
ended-expired-text = Vuelve atrás y empieza de nuevo para recibir otro correo.
ended-canceled-title = Esta verificación se canceló
ended-canceled-text = { ended-expired-text }
ended-failed-title = Demasiados códigos incorrectos
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = Si no fuiste tú, contacta con soporte.
check-not-a-long-code = Introduce los ocho dígitos del correo.
check-known-both = Si esta dirección tiene una cuenta, recibirás un correo. Pulsa su botón o introduce aquí su código.
check-known-link = Si esta dirección tiene una cuenta, recibirás un correo. Pulsa su botón.
check-known-code = Si esta dirección tiene una cuenta, recibirás un correo. Introduce aquí su código.
check-known-locked = Demasiados códigos incorrectos. Si recibiste un correo, pulsa su botón.
check-known-resent = Si esta dirección tiene una cuenta, recibirás otro correo. Si no lo ves pronto, revisa la carpeta de spam.
check-delayed = El correo para esta dirección se ha retrasado. Debería salir en un plazo de { $wait }.
check-known-delayed = Si esta dirección tiene una cuenta, su correo se ha retrasado. Debería salir en un plazo de { $wait }.
check-held = Ahora no podemos enviar el correo a esta dirección. Vuelve a intentarlo en { $wait }.
check-stopped = Esta página ha dejado de buscar novedades.
check-again = Volver a comprobar
elsewhere-title = Continúa donde abriste el enlace
elsewhere-text = El enlace se abrió en otra pestaña o en otro navegador. Si prefieres continuar aquí, empieza de nuevo.
used-title = Este correo ya se ha usado
used-text = Cada correo sirve una sola vez. Empieza de nuevo para recibir otro.
start-again-button = Empezar de nuevo
test-notice = Esto es una prueba. No se envía ningún correo.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = Introduce este código para confirmar:
request-mail-or-code = O introduce este código:
request-confirm-text = Un último paso: pulsa el botón de abajo.
request-verified-text = Gracias. Ya puedes salir de esta página.
request-resent-text = Te hemos enviado otro correo. Si no lo ves pronto, revisa la carpeta de spam.
request-disown-title = ¿No lo has solicitado?
request-disown-text = Lo cancelaremos y el correo dejará de ser válido.
request-disowned-title = Solicitud cancelada
request-ended-expired-title = Esta solicitud ha caducado
request-ended-canceled-title = Esta solicitud se canceló
request-too-late-title = { used-title }

change_email-mail-verify-subject = Confirma tu nueva dirección de correo para { $brand }
change_email-mail-verify-text = Confirma que quieres usar esta dirección en tu cuenta de { $brand } a partir de ahora.
change_email-mail-disown-text = ¿No pediste cambiar tu dirección? Puede que alguien haya escrito esta por error.
change_email-confirm-title = Confirma tu nueva dirección
change_email-confirm-button = Confirmar nueva dirección
change_email-verified-title = Nueva dirección confirmada

sign_in-mail-verify-subject = Inicia sesión en { $brand }
sign_in-mail-verify-text = Recibimos una solicitud para iniciar sesión en tu cuenta de { $brand }.
sign_in-mail-disown-text = ¿No intentaste iniciar sesión? Puede que alguien haya escrito tu dirección por error. No reenvíes este correo.
sign_in-confirm-title = Inicia sesión en tu cuenta
sign_in-confirm-button = Iniciar sesión
sign_in-verified-title = Inicio de sesión confirmado

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = ¿No pediste una contraseña nueva? La tuya no ha cambiado. No reenvíes este correo.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = Restablecimiento confirmado

confirm-mail-verify-subject = Aprueba una solicitud en tu cuenta de { $brand }
confirm-mail-verify-text = Una solicitud en tu cuenta de { $brand } necesita tu aprobación.
confirm-mail-disown-text = ¿No lo has solicitado? No lo apruebes. Puede que otra persona esté usando tu cuenta.
confirm-confirm-title = Aprueba esta solicitud
confirm-confirm-button = Aprobar
confirm-verified-title = Solicitud aprobada

subscribe-mail-verify-subject = Confirma tu suscripción a { $brand }
subscribe-mail-verify-text = Confirma que quieres recibir correos de { $brand } en esta dirección.
subscribe-mail-disown-text = ¿No te has suscrito? No te añadiremos si no lo confirmas.
subscribe-confirm-title = Confirma tu suscripción
subscribe-confirm-button = Confirmar suscripción
subscribe-verified-title = Suscripción confirmada

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = Has recibido una invitación en { $brand }.
invite-mail-disown-text = ¿No es para ti? No pasará nada si no la aceptas.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = Invitación aceptada
invite-disown-title = ¿No es para ti?
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = Esta invitación se canceló
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = Esta invitación ha caducado
invite-ended-expired-text = Si necesitas otra invitación, pídesela a quien te invitó.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
