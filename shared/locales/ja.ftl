## Durations

duration-seconds = { $count }秒
duration-minutes = { $count }分
duration-hours = { $count }時間
duration-days = { $count }日

## Form API

message-unknown-address = このメールアドレスは登録されていません。もう一度お試しください。
message-already-verified = メールアドレスは確認済みです。ログインできます。
message-invalid-address = 有効なメールアドレスを入力してください。
message-undeliverable = このアドレスにはメールを送信できません。
message-too-many-requests = 試行回数が多すぎます。しばらくしてからお試しください。

## Mail

mail-greeting = こんにちは。
mail-greeting-named = { $name } 様
mail-sent-by = 送信元：{ $brand }
mail-plain-link = ボタンが使えない場合は、次のリンクをブラウザに貼り付けてください。
mail-link-label = { $name }：
mail-link-lifetime = このリンクの有効期間は{ $lifetime }です。
mail-ignore = お心当たりがない場合は、このメールを無視してください。
mail-disown-text = 登録した覚えがない場合は、誰かが誤ってこのアドレスを入力した可能性があります。
mail-verify-subject = 【{ $brand }】メールアドレスの確認
mail-verify-text = { $brand }でこのアドレスを使用するには、確認を完了してください。
mail-code-subject = 【{ $brand }】確認コード
mail-code-title = 確認コード
mail-code-text = { $brand }で次のコードを入力して、メールアドレスを確認してください。
mail-or-code = または、登録した画面で次のコードを入力してください。
mail-code-lifetime = このコードの有効期間は{ $lifetime }です。誰にも教えないでください。
mail-login-subject = 【{ $brand }】サインインコード
mail-login-title = サインインコード
mail-login-text = { $brand }にサインインするには、次のコードを入力してください。
mail-password-subject = 【{ $brand }】パスワードが変更されました
mail-password-text = { $brand }のパスワードが変更されました。ご自身による変更であれば対応は不要です。お心当たりがない場合は、すぐに再設定してください。
mail-reset-subject = 【{ $brand }】パスワードの再設定
mail-reset-text = { $brand }のパスワード再設定を受け付けました。新しいパスワードを設定するまで変更されません。
mail-changed-subject = 【{ $brand }】メールアドレスが変更されました
mail-changed-title = メールアドレスが変更されました
mail-changed-text = { $brand }のアカウントのアドレスが次のとおり変更されました。
mail-changed-undo = ご自身で変更した場合、操作は不要です。お心当たりがない場合は、すぐに取り消してください。
mail-displaced-text = { $brand }のアカウントでは、このアドレスは使われなくなりました。以前のアドレスから変更が取り消され、パスワードは消去されました。お心当たりがない場合は、サポートにお問い合わせください。
mail-invitation-subject = 【{ $brand }】招待が届いています
mail-invitation-subject-named = 【{ $brand }】{ $organization }への招待
mail-invitation-button = 招待を承諾する
mail-exists-subject = 【{ $brand }】アカウントは登録済みです
mail-exists-title = アカウントは登録済みです
mail-exists-text = このアドレスで{ $brand }への登録が試みられましたが、すでにアカウントがあります。ご本人の場合は、ログインするかパスワードを再設定してください。

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = 続ける
reset-button = パスワードを再設定する
email-label = メールアドレス
password-label = 新しいパスワード
password-rule-classes = 大文字、小文字、数字、記号をそれぞれ含む{ $min }〜{ $max }文字で入力してください。
password-rule-length = { $min }〜{ $max }文字で入力してください。無関係な単語の組み合わせがおすすめです。
password-refused = このパスワードは条件を満たしていません。
confirm-title = メールアドレスの確認
confirm-text = 最後に、このアドレスがご自身のものであることを確認してください。
confirm-button = メールアドレスを確認する
verified-title = 確認が完了しました
verified-text = ありがとうございます。メールアドレスが確認されました。
expired-title = リンクの有効期限が切れています
expired-text = 同じアドレスに新しいリンクを送信できます。
expired-button = 新しいリンクを送信する
resent-title = 受信トレイをご確認ください
resent-text = 新しい確認メールをお送りします。届かない場合は迷惑メールフォルダをご確認ください。
resent-delayed-title = メールの送信が遅れています
resent-delayed-text = 新しい確認メールは{ $wait }以内に送信される見込みです。
disown-title = 登録した覚えがありませんか？
disown-text = 他の人がこのアドレスを使用した場合は、その登録を取り消します。
disown-button = 心当たりがありません
disowned-title = 登録を取り消しました
disowned-text = お知らせいただきありがとうございます。これ以上の操作は不要です。
disown-too-late-title = このアドレスは確認済みです
disown-too-late-text = アカウントを作成した覚えがない場合は、パスワードを再設定してご自身の管理下に置いてください。
forgot-password-title = パスワードの再設定
forgot-password-text = メールアドレスを入力すると、再設定用のリンクをお送りします。
forgot-password-button = リンクを送信する
reset-sent-title = 受信トレイをご確認ください
reset-sent-text = このアドレスのアカウントがある場合は、再設定用のリンクをお送りします。
reset-delayed-title = 現在、メールの送信が遅れています
reset-delayed-text = このアドレスのアカウントがある場合は、再設定用のリンクを{ $wait }以内にお送りする見込みです。
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = 新しいパスワードの設定
reset-password-button = パスワードを保存する
password-changed-title = パスワードを変更しました
password-changed-text = 新しいパスワードでログインできます。
reset-link-invalid-title = このリンクは使用できません
reset-link-invalid-text = 期限切れまたは使用済みの可能性があります。新しいリンクをリクエストしてください。
undo-title = アドレスの変更を取り消しますか？
undo-text = パスワードを消去し、すべての端末からログアウトして、次のアドレスに戻します。
undo-button = 変更を取り消す
undone-title = アドレスを元に戻しました
undone-text = パスワードを消去し、すべての端末からログアウトしました。次のアドレスで再設定用のリンクを受け取ってください。
undone-button = リンクを送信する
own-password-label = パスワード
contested-text = このアドレスと別のパスワードで登録しようとした人がいます。ご登録時のパスワードを入力するか、新しいパスワードを設定してください。
already-verified-title = 確認済みです
already-verified-text = このメールアドレスはすでに確認されています。これ以上の操作は不要です。
verified-reset-text = このアドレスと別のパスワードで登録しようとした人がいるため、パスワードを消去しました。次のアドレスで再設定用のリンクを受け取ってください。
new-account-text = このアドレスのアカウントは未確認のまま使われているため、別の人のものかもしれません。既存のアカウントを引き継がない場合は、新しい空のアカウントが作成されます。
keep-account-label = 既存のアカウントは自分のものなので引き継ぐ
undo-evict-text = 現在このアドレスを使っている別のアカウントは、アドレスを失います。パスワードを消去し、すべての端末からログアウトして、次のアドレスに戻します。
undone-choose-text = パスワードを消去し、すべての端末からログアウトしました。新しいパスワードを設定してください。
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = 招待が届いています
invitation-text = { $brand }の組織に招待されました。
invitation-text-named = { $brand }の{ $organization }に招待されました。
invitation-key = 登録時に次の招待キーを入力してください。

## Problem pages

invalid-link-title = このリンクは無効です
invalid-link-text = リンクが不完全か、古い可能性があります。最新のメールからリンク全体をコピーするか、再送をリクエストしてください。
address-taken-title = このアドレスは使用されています
address-taken-text = 別のアカウントで使用されているため、変更は行われませんでした。
undeliverable-title = このアドレスには送信できません
undeliverable-text = 以前のメールが届かなかったか、迷惑メールとして報告されました。別のアドレスを使うか、サポートにご連絡ください。
too-many-requests-title = 試行回数が多すぎます
too-many-requests-text = { $wait }待ってから、もう一度お試しください。
bad-request-title = 処理できませんでした
bad-request-text = リクエストを読み取れませんでした。メールのリンクをもう一度開いてください。
not-found-title = ページが見つかりません
not-found-text = リンク全体をコピーしたかご確認ください。
unavailable-title = 問題が発生しました
unavailable-text = サービス側の問題です。リンクは引き続き有効ですので、しばらくしてからお試しください。

## The verification API's pages

check-title = メールをご確認ください
check-both = このアドレスに送信したメールのボタンを押すか、コードをここに入力してください。
check-link = このアドレスに送信したメールのボタンを押してください。
check-code = このアドレスに送信したメールのコードを入力してください。
check-locked = コードの入力に失敗した回数が多すぎます。このアドレスに送信したメールのボタンを押してください。
check-undelivered = このアドレスにメールを届けられませんでした。
check-suggestion = こちらのアドレスではありませんか？
check-not-a-code = メールに記載された6桁の数字を入力してください。
check-wrong-code = コードが正しくありません。あと{ $count }回入力できます。
check-expired-code = コードの有効期限が切れています。新しいメールを送信してください。
check-resend = 新しいメールを送信する
check-wait = { $wait }後に再送信できます。
check-back = アドレスが違う場合は、戻って変更してください。
ended-expired-title = この確認は有効期限が切れています
ended-expired-text = 新しいメールを受け取るには、戻って最初からやり直してください。
ended-canceled-title = この確認は取り消されました
ended-canceled-text = { ended-expired-text }
ended-failed-title = 入力に失敗した回数が多すぎます
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = お心当たりがない場合は、サポートにご連絡ください。
check-not-a-long-code = メールに記載された8桁の数字を入力してください。
check-known-both = このアドレスのアカウントがある場合は、メールをお送りします。メールのボタンを押すか、コードをここに入力してください。
check-known-link = このアドレスのアカウントがある場合は、メールをお送りします。メールのボタンを押してください。
check-known-code = このアドレスのアカウントがある場合は、メールをお送りします。メールのコードをここに入力してください。
check-known-locked = コードの入力に失敗した回数が多すぎます。メールが届いている場合は、そのボタンを押してください。
check-known-resent = このアドレスのアカウントがある場合は、新しいメールをお送りします。届かない場合は、迷惑メールフォルダをご確認ください。
check-delayed = このアドレスへのメールの送信が遅れています。{ $wait }以内に送信される見込みです。
check-known-delayed = このアドレスのアカウントがある場合、メールの送信が遅れています。{ $wait }以内に送信される見込みです。
check-held = 現在、このアドレスにメールを送信できません。{ $wait }後にもう一度お試しください。
check-stopped = このページは自動更新を停止しました。
check-again = もう一度確認する
elsewhere-title = リンクを開いた画面で続けてください
elsewhere-text = リンクは別のタブまたはブラウザで開かれました。この画面で続けるには、最初からやり直してください。
used-title = このメールは使用済みです
used-text = メールは1回だけ使用できます。新しいメールを受け取るには、最初からやり直してください。
start-again-button = 最初からやり直す
test-notice = これはテストです。メールは送信されません。

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = 次のコードを入力してください。
request-mail-or-code = または、次のコードを入力してください。
request-confirm-text = 最後に、下のボタンを押してください。
request-verified-text = ありがとうございます。このページでの操作は以上です。
request-resent-text = 新しいメールをお送りしました。届かない場合は、迷惑メールフォルダをご確認ください。
request-disown-title = お心当たりがありませんか？
request-disown-text = この手続きを取り消し、メールを無効にします。
request-disowned-title = リクエストを取り消しました
request-ended-expired-title = このリクエストは有効期限が切れています
request-ended-canceled-title = このリクエストは取り消されました
request-too-late-title = { used-title }

change_email-mail-verify-subject = 【{ $brand }】新しいメールアドレスの確認
change_email-mail-verify-text = { $brand }のアカウントのメールアドレスをこのアドレスに変更するには、確認を完了してください。
change_email-mail-disown-text = アドレスを変更した覚えがない場合は、誰かが誤ってこのアドレスを入力した可能性があります。
change_email-confirm-title = 新しいアドレスの確認
change_email-confirm-button = 新しいアドレスを確認する
change_email-verified-title = 新しいアドレスを確認しました

sign_in-mail-verify-subject = 【{ $brand }】サインイン
sign_in-mail-verify-text = { $brand }のアカウントへのサインインのリクエストを受け付けました。
sign_in-mail-disown-text = サインインしようとした覚えがない場合は、誰かが誤ってこのアドレスを入力した可能性があります。このメールは転送しないでください。
sign_in-confirm-title = アカウントにサインイン
sign_in-confirm-button = サインインする
sign_in-verified-title = サインインを確認しました

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = 再設定を依頼した覚えがない場合も、パスワードは変更されていません。このメールは転送しないでください。
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = 再設定のリクエストを確認しました

confirm-mail-verify-subject = 【{ $brand }】リクエストの承認
confirm-mail-verify-text = { $brand }のアカウントで、承認が必要なリクエストがあります。
confirm-mail-disown-text = お心当たりがない場合は、承認しないでください。他の人がアカウントを使用している可能性があります。
confirm-confirm-title = リクエストの承認
confirm-confirm-button = 承認する
confirm-verified-title = リクエストを承認しました

subscribe-mail-verify-subject = 【{ $brand }】配信登録の確認
subscribe-mail-verify-text = { $brand }からのメールをこのアドレスで受け取るには、確認を完了してください。
subscribe-mail-disown-text = 申し込んだ覚えがない場合、確認しなければ登録されることはありません。
subscribe-confirm-title = 配信登録の確認
subscribe-confirm-button = 配信登録を確定する
subscribe-verified-title = 配信登録が完了しました

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = { $brand }で招待が届いています。
invite-mail-disown-text = お心当たりがない場合、承諾しなければ何も起こりません。
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = 招待を承諾しました
invite-disown-title = この招待にお心当たりがありませんか？
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = この招待は取り消されました
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = この招待は有効期限が切れています
invite-ended-expired-text = 新しい招待が必要な場合は、招待した方にご依頼ください。
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
