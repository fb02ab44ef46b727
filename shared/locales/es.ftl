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
