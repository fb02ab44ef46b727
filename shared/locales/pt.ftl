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
        [one] { $count } dia
       *[other] { $count } dias
    }

## Form API

message-unknown-address = Não reconhecemos esse endereço de e-mail. Tente novamente.
message-already-verified = Seu e-mail já foi verificado. Você pode entrar.
message-invalid-address = Digite um endereço de e-mail válido.
message-undeliverable = Não podemos enviar e-mails para esse endereço.
message-too-many-requests = Muitas tentativas. Tente novamente mais tarde.

## Mail

mail-greeting = Olá,
mail-greeting-named = Olá, { $name },
mail-sent-by = Enviado por { $brand }
mail-plain-link = Se o botão não funcionar, copie este link no seu navegador:
mail-link-label = { $name }:
mail-link-lifetime = Este link expira em { $lifetime }.
mail-ignore = Se você não esperava este e-mail, pode ignorá-lo.
mail-disown-text = Não se cadastrou? Alguém pode ter digitado seu endereço por engano.
mail-verify-subject = Verifique seu endereço de e-mail para { $brand }
mail-verify-text = Confirme que você quer usar este endereço em { $brand }.
mail-code-subject = Seu código de verificação de { $brand }
mail-code-title = Seu código de verificação
mail-code-text = Digite este código para verificar seu e-mail em { $brand }:
mail-or-code = Ou digite este código onde você fez o cadastro:
mail-code-lifetime = Este código expira em { $lifetime }. Não o compartilhe com ninguém.
mail-login-subject = Seu código de acesso a { $brand }
mail-login-title = Seu código de acesso
mail-login-text = Digite este código para entrar em { $brand }:
mail-password-subject = Sua senha de { $brand } foi alterada
mail-password-text = Sua senha de { $brand } acabou de ser alterada. Se foi você, não é preciso fazer nada. Se não foi, redefina-a agora.
mail-reset-subject = Redefina sua senha de { $brand }
mail-reset-text = Recebemos um pedido para redefinir sua senha de { $brand }. Ela só muda quando você escolher uma nova.
mail-changed-subject = Seu endereço de e-mail em { $brand } foi alterado
mail-changed-title = Seu endereço de e-mail foi alterado
mail-changed-text = Sua conta em { $brand } agora usa este endereço:
mail-changed-undo = Se foi você, não é preciso fazer nada. Se não foi, desfaça a alteração agora.
mail-displaced-text = Sua conta em { $brand } não usa mais este endereço. A alteração foi desfeita pelo endereço anterior e a senha foi apagada. Se você não esperava isso, fale com o suporte.
mail-invitation-subject = Convite para { $brand }
mail-invitation-subject-named = Junte-se a { $organization } em { $brand }
mail-invitation-button = Aceitar convite
mail-exists-subject = Você já tem uma conta em { $brand }
mail-exists-title = Você já tem uma conta
mail-exists-text = Alguém tentou se cadastrar em { $brand } com este endereço, que já tem uma conta. Se foi você, entre ou redefina sua senha.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = Continuar
reset-button = Redefinir senha
email-label = Endereço de e-mail
password-label = Nova senha
password-rule-classes = Use de { $min } a { $max } caracteres, com uma letra maiúscula, uma minúscula, um número e um caractere especial.
password-rule-length = Use de { $min } a { $max } caracteres. Algumas palavras sem relação funcionam bem.
password-refused = Essa senha não atende aos requisitos.
confirm-title = Verifique seu endereço de e-mail
confirm-text = Último passo: confirme que este endereço é seu.
confirm-button = Verificar e-mail
verified-title = E-mail verificado
verified-text = Seu endereço foi verificado e está tudo pronto.
expired-title = Este link expirou
expired-text = Podemos enviar um novo para o mesmo endereço.
expired-button = Enviar novo link
resent-title = Confira sua caixa de entrada
resent-text = Um novo e-mail de verificação está a caminho. Se não chegar logo, veja a pasta de spam.
resent-delayed-title = Seu e-mail está atrasado
resent-delayed-text = O novo e-mail de verificação deve sair em até { $wait }.
disown-title = Não se cadastrou?
disown-text = Se outra pessoa usou seu endereço, cancelaremos o cadastro.
disown-button = Não fui eu
disowned-title = Cadastro cancelado
disowned-text = Agradecemos o aviso. Você não precisa fazer mais nada.
disown-too-late-title = Este endereço já foi verificado
disown-too-late-text = Se você não criou a conta, redefina a senha para assumir o controle dela.
forgot-password-title = Redefina sua senha
forgot-password-text = Digite seu e-mail e enviaremos um link para você escolher uma nova senha.
forgot-password-button = Enviar link
reset-sent-title = Confira sua caixa de entrada
reset-sent-text = Se esse endereço tiver uma conta, um link para redefinir a senha está a caminho.
reset-delayed-title = Nossos e-mails estão atrasados
reset-delayed-text = Se esse endereço tiver uma conta, um link para redefinir a senha deve sair em até { $wait }.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = Escolha uma nova senha
reset-password-button = Salvar senha
password-changed-title = Senha alterada
password-changed-text = Agora você pode entrar com sua nova senha.
reset-link-invalid-title = Este link não funciona mais
reset-link-invalid-text = Ele pode ter expirado ou já ter sido usado. Você pode pedir um novo.
undo-title = Desfazer a troca de endereço?
undo-text = Vamos apagar sua senha, encerrar todas as sessões e restaurar este endereço:
undo-button = Desfazer alteração
undone-title = Seu endereço foi restaurado
undone-text = Apagamos sua senha e encerramos todas as sessões. Para escolher uma nova, receba um link neste endereço:
undone-button = Enviar link
own-password-label = Senha
contested-text = Alguém tentou se cadastrar com este endereço e outra senha. Digite a senha do seu cadastro ou escolha uma nova.
already-verified-title = Já verificado
already-verified-text = Este endereço de e-mail já foi verificado. Não é preciso fazer mais nada.
verified-reset-text = Alguém tentou se cadastrar com este endereço e outra senha, por isso apagamos a senha. Para escolher uma nova, receba um link neste endereço:
new-account-text = A conta deste endereço foi usada sem verificação e pode ser de outra pessoa. Você receberá uma conta nova e vazia, a menos que mantenha a atual.
keep-account-label = A conta atual é minha. Quero mantê-la.
undo-evict-text = Outra conta usa este endereço agora e vai perdê-lo. Vamos apagar sua senha, encerrar todas as sessões e restaurar este endereço:
undone-choose-text = Apagamos sua senha e encerramos todas as sessões. Escolha uma nova senha agora.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = Você recebeu um convite
invitation-text = Você recebeu um convite para participar de uma organização em { $brand }.
invitation-text-named = Você recebeu um convite para participar de { $organization } em { $brand }.
invitation-key = Digite esta chave de convite ao se cadastrar:

## Problem pages

invalid-link-title = Este link não é válido
invalid-link-text = Ele pode estar incompleto ou desatualizado. Copie o link inteiro do último e-mail ou peça um novo.
address-taken-title = Este endereço já está em uso
address-taken-text = Ele agora pertence a outra conta, por isso nada foi alterado.
undeliverable-title = Não podemos enviar para este endereço
undeliverable-text = Um e-mail anterior foi devolvido ou marcado como spam. Use outro endereço ou fale com o suporte.
too-many-requests-title = Muitas tentativas
too-many-requests-text = Tente novamente em { $wait }.
bad-request-title = Não deu certo
bad-request-text = Não conseguimos ler a solicitação. Abra novamente o link do seu e-mail.
not-found-title = Página não encontrada
not-found-text = Confira se você copiou o link inteiro.
unavailable-title = Algo deu errado
unavailable-text = O problema é nosso, e seu link continua válido. Tente novamente em instantes.

## The verification API's pages

check-title = Confira seu e-mail
check-both = Clique no botão do e-mail que enviamos para este endereço ou digite o código aqui.
check-link = Clique no botão do e-mail que enviamos para este endereço.
check-code = Digite o código do e-mail que enviamos para este endereço.
check-locked = Muitos códigos incorretos. Clique no botão do e-mail que enviamos para este endereço.
check-undelivered = Não conseguimos entregar o e-mail neste endereço.
check-suggestion = Você quis dizer este endereço?
check-not-a-code = Digite os seis dígitos do e-mail.
check-wrong-code = O código está incorreto. Tentativas restantes: { $count }.
check-expired-code = O código expirou. Peça um novo e-mail.
check-resend = Enviar novo e-mail
check-wait = Você poderá pedir outro em { $wait }.
check-back = Endereço errado? Volte e altere.
ended-expired-title = Esta verificação expirou
ended-expired-text = Volte e comece de novo para receber outro e-mail.
ended-canceled-title = Esta verificação foi cancelada
ended-canceled-text = { ended-expired-text }
ended-failed-title = Muitos códigos incorretos
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = Se não foi você, fale com o suporte.
check-not-a-long-code = Digite os oito dígitos do e-mail.
check-known-both = Se este endereço tiver uma conta, um e-mail está a caminho. Clique no botão dele ou digite o código aqui.
check-known-link = Se este endereço tiver uma conta, um e-mail está a caminho. Clique no botão dele.
check-known-code = Se este endereço tiver uma conta, um e-mail está a caminho. Digite o código aqui.
check-known-locked = Muitos códigos incorretos. Se você recebeu um e-mail, clique no botão dele.
check-known-resent = Se este endereço tiver uma conta, um novo e-mail está a caminho. Se ele não chegar logo, confira a pasta de spam.
check-delayed = O e-mail para este endereço está atrasado. Ele deve sair em até { $wait }.
check-known-delayed = Se este endereço tiver uma conta, o e-mail está atrasado. Ele deve sair em até { $wait }.
check-held = Não podemos enviar o e-mail para este endereço agora. Tente novamente em { $wait }.
check-stopped = Esta página parou de buscar atualizações.
check-again = Verificar novamente
elsewhere-title = Continue onde você abriu o link
elsewhere-text = O link foi aberto em outra aba ou em outro navegador. Se preferir continuar aqui, comece de novo.
used-title = Este e-mail já foi usado
used-text = Cada e-mail só funciona uma vez. Comece de novo para receber outro.
start-again-button = Começar de novo
test-notice = Isto é um teste. Nenhum e-mail é enviado.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = Digite este código para confirmar:
request-mail-or-code = Ou digite este código:
request-confirm-text = Último passo: clique no botão abaixo.
request-verified-text = Tudo certo. Você já pode sair desta página.
request-resent-text = Um novo e-mail está a caminho. Se ele não chegar logo, confira a pasta de spam.
request-disown-title = Não fez este pedido?
request-disown-text = Faremos o cancelamento, e o e-mail deixará de valer.
request-disowned-title = Pedido cancelado
request-ended-expired-title = Este pedido expirou
request-ended-canceled-title = Este pedido foi cancelado
request-too-late-title = { used-title }

change_email-mail-verify-subject = Confirme seu novo endereço de e-mail para { $brand }
change_email-mail-verify-text = Confirme que você quer usar este endereço na sua conta de { $brand } a partir de agora.
change_email-mail-disown-text = Não pediu para alterar seu endereço? Alguém pode ter digitado este por engano.
change_email-confirm-title = Confirme seu novo endereço
change_email-confirm-button = Confirmar novo endereço
change_email-verified-title = Novo endereço confirmado

sign_in-mail-verify-subject = Entre em { $brand }
sign_in-mail-verify-text = Recebemos um pedido para entrar na sua conta de { $brand }.
sign_in-mail-disown-text = Não tentou entrar? Alguém pode ter digitado seu endereço por engano. Não encaminhe este e-mail.
sign_in-confirm-title = Entre na sua conta
sign_in-confirm-button = Entrar
sign_in-verified-title = Acesso confirmado

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = Não pediu uma nova senha? A sua não mudou. Não encaminhe este e-mail.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = Redefinição de senha confirmada

confirm-mail-verify-subject = Aprove um pedido na sua conta de { $brand }
confirm-mail-verify-text = Um pedido na sua conta de { $brand } precisa da sua aprovação.
confirm-mail-disown-text = Não fez este pedido? Não o aprove. Outra pessoa pode estar usando sua conta.
confirm-confirm-title = Aprove este pedido
confirm-confirm-button = Aprovar
confirm-verified-title = Pedido aprovado

subscribe-mail-verify-subject = Confirme sua inscrição em { $brand }
subscribe-mail-verify-text = Confirme que você quer receber e-mails de { $brand } neste endereço.
subscribe-mail-disown-text = Não se inscreveu? A inscrição só vale se você confirmar.
subscribe-confirm-title = Confirme sua inscrição
subscribe-confirm-button = Confirmar inscrição
subscribe-verified-title = Inscrição confirmada

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = Você recebeu um convite em { $brand }.
invite-mail-disown-text = Não é para você? Nada acontece se você não aceitar.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = Convite aceito
invite-disown-title = Não é para você?
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = Este convite foi cancelado
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = Este convite expirou
invite-ended-expired-text = Se precisar de outro convite, peça a quem convidou você.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
