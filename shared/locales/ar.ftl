## Durations, in the genitive. $tail is the part of $count that decides the plural form.

duration-seconds =
    { $tail ->
        [one] ثانية واحدة
        [two] ثانيتين
        [few] { $count } ثوانٍ
        [many] { $count } ثانية
       *[other] { $count } ثانية
    }
duration-minutes =
    { $tail ->
        [one] دقيقة واحدة
        [two] دقيقتين
        [few] { $count } دقائق
        [many] { $count } دقيقة
       *[other] { $count } دقيقة
    }
duration-hours =
    { $tail ->
        [one] ساعة واحدة
        [two] ساعتين
        [few] { $count } ساعات
        [many] { $count } ساعة
       *[other] { $count } ساعة
    }
duration-days =
    { $tail ->
        [one] يوم واحد
        [two] يومين
        [few] { $count } أيام
        [many] { $count } يومًا
       *[other] { $count } يوم
    }

## Form API

message-unknown-address = لم نتعرّف على عنوان البريد الإلكتروني هذا. يُرجى المحاولة مجددًا.
message-already-verified = سبق تأكيد بريدك الإلكتروني. يمكنك تسجيل الدخول.
message-invalid-address = أدخل عنوان بريد إلكتروني صالحًا.
message-undeliverable = لا يمكننا إرسال رسائل إلى هذا العنوان.
message-too-many-requests = محاولات كثيرة جدًا. يُرجى المحاولة لاحقًا.

## Mail

mail-greeting = مرحبًا،
mail-greeting-named = مرحبًا { $name }،
mail-sent-by = أُرسلت من { $brand }
mail-plain-link = إذا لم يعمل الزر، فانسخ هذا الرابط إلى متصفحك:
mail-link-label = { $name }:
mail-link-lifetime = هذا الرابط صالح لمدة { $lifetime }.
mail-ignore = إذا لم تكن تتوقع هذه الرسالة، فيمكنك تجاهلها.
mail-disown-text = لم تُنشئ حسابًا؟ ربما أدخل أحدهم عنوانك عن طريق الخطأ.
mail-verify-subject = أكّد بريدك الإلكتروني لدى { $brand }
mail-verify-text = يُرجى تأكيد رغبتك في استخدام هذا العنوان لدى { $brand }.
mail-code-subject = رمز التحقق الخاص بك لدى { $brand }
mail-code-title = رمز التحقق الخاص بك
mail-code-text = أدخل هذا الرمز لتأكيد بريدك الإلكتروني لدى { $brand }:
mail-or-code = أو أدخل هذا الرمز حيث سجّلت:
mail-code-lifetime = هذا الرمز صالح لمدة { $lifetime }. لا تشاركه مع أحد.
mail-login-subject = رمز دخولك إلى { $brand }
mail-login-title = رمز الدخول الخاص بك
mail-login-text = أدخل هذا الرمز لتسجيل الدخول إلى { $brand }:
mail-password-subject = تم تغيير كلمة مرورك لدى { $brand }
mail-password-text = تم تغيير كلمة مرورك لدى { $brand } للتو. إذا كنت أنت من غيّرها فلا يلزمك شيء، وإلا فأعد تعيينها الآن.
mail-reset-subject = أعد تعيين كلمة مرورك لدى { $brand }
mail-reset-text = تلقّينا طلبًا لإعادة تعيين كلمة مرورك لدى { $brand }. لن تتغير حتى تختار كلمة جديدة.
mail-changed-subject = تم تغيير بريدك الإلكتروني لدى { $brand }
mail-changed-title = تم تغيير بريدك الإلكتروني
mail-changed-text = يستخدم حسابك لدى { $brand } الآن هذا العنوان:
mail-changed-undo = إذا أجريت هذا التغيير فلا يلزمك فعل شيء، وإلا فتراجع عنه الآن.
mail-displaced-text = لم يعد حسابك لدى { $brand } يستخدم هذا العنوان. جرى التراجع عن التغيير من العنوان السابق ومُسحت كلمة المرور. إذا لم تتوقع ذلك فتواصل مع الدعم.
mail-invitation-subject = دعوة للانضمام إلى { $brand }
mail-invitation-subject-named = انضم إلى { $organization } على { $brand }
mail-invitation-button = قبول الدعوة
mail-exists-subject = لديك حساب بالفعل لدى { $brand }
mail-exists-title = لديك حساب بالفعل
mail-exists-text = حاول أحدهم التسجيل في { $brand } بهذا العنوان، وهو مرتبط بحساب بالفعل. إذا كنت أنت، فسجّل الدخول أو أعد تعيين كلمة مرورك.

## Pages. Mails share some titles and buttons with the pages that they lead to.

continue-button = متابعة
reset-button = إعادة تعيين كلمة المرور
email-label = البريد الإلكتروني
password-label = كلمة المرور الجديدة
password-rule-classes = استخدم من { $min } إلى { $max } حرفًا، منها حرف كبير وحرف صغير ورقم ورمز خاص.
password-rule-length = استخدم من { $min } إلى { $max } حرفًا. بضع كلمات غير مترابطة تفي بالغرض.
password-refused = كلمة المرور هذه لا تستوفي الشروط.
confirm-title = أكّد بريدك الإلكتروني
confirm-text = خطوة أخيرة: أكّد أن هذا العنوان يخصّك.
confirm-button = تأكيد البريد الإلكتروني
verified-title = تم تأكيد البريد الإلكتروني
verified-text = شكرًا لك. تم تأكيد عنوانك وكل شيء جاهز.
expired-title = انتهت صلاحية هذا الرابط
expired-text = يمكننا إرسال رابط جديد إلى العنوان نفسه.
expired-button = إرسال رابط جديد
resent-title = تحقّق من بريدك الوارد
resent-text = رسالة تأكيد جديدة في طريقها إليك. إذا تأخرت، فتحقّق من مجلد الرسائل غير المرغوب فيها.
resent-delayed-title = تأخرت رسالتك
resent-delayed-text = يُتوقع إرسال رسالة التأكيد الجديدة خلال { $wait }.
disown-title = لم تُنشئ حسابًا؟
disown-text = إذا استخدم شخص آخر عنوانك، فسنلغي تسجيله.
disown-button = لم أكن أنا
disowned-title = تم إلغاء التسجيل
disowned-text = شكرًا لإبلاغنا. لا يلزمك فعل أي شيء آخر.
disown-too-late-title = سبق تأكيد هذا العنوان
disown-too-late-text = إذا لم تُنشئ الحساب، فأعد تعيين كلمة مروره لتتحكم فيه.
forgot-password-title = أعد تعيين كلمة مرورك
forgot-password-text = أدخل بريدك الإلكتروني وسنرسل إليك رابطًا لاختيار كلمة مرور جديدة.
forgot-password-button = إرسال الرابط
reset-sent-title = تحقّق من بريدك الوارد
reset-sent-text = إذا كان لهذا العنوان حساب، فسيصلك رابط لإعادة تعيين كلمة المرور.
reset-delayed-title = رسائلنا متأخرة
reset-delayed-text = إذا كان لهذا العنوان حساب، فيُتوقع إرسال رابط إعادة تعيين كلمة المرور خلال { $wait }.
reset-typo-title = { reset-sent-title }
reset-typo-text = { reset-sent-text } { check-suggestion }
reset-typo-button = { forgot-password-button }
reset-password-title = اختر كلمة مرور جديدة
reset-password-button = حفظ كلمة المرور
password-changed-title = تم تغيير كلمة المرور
password-changed-text = يمكنك الآن تسجيل الدخول بكلمة مرورك الجديدة.
reset-link-invalid-title = لم يعد هذا الرابط يعمل
reset-link-invalid-text = ربما انتهت صلاحيته أو سبق استخدامه. يمكنك طلب رابط جديد.
undo-title = هل تريد التراجع عن تغيير العنوان؟
undo-text = سنمسح كلمة مرورك ونسجّل خروجك من كل الأجهزة ونستعيد هذا العنوان:
undo-button = التراجع عن التغيير
undone-title = تمت استعادة عنوانك
undone-text = مسحنا كلمة مرورك وسجّلنا خروجك من كل الأجهزة. لاختيار كلمة جديدة، اطلب رابطًا على هذا العنوان:
undone-button = إرسال الرابط
own-password-label = كلمة المرور
contested-text = حاول شخص ما التسجيل بهذا العنوان وبكلمة مرور أخرى. أدخل كلمة المرور التي سجّلت بها، أو اختر كلمة جديدة.
already-verified-title = سبق التأكيد
already-verified-text = سبق تأكيد هذا البريد الإلكتروني. لا يلزمك فعل شيء آخر.
verified-reset-text = حاول شخص ما التسجيل بهذا العنوان وبكلمة مرور أخرى، لذلك مسحنا كلمة المرور. لاختيار كلمة جديدة، اطلب رابطًا على هذا العنوان:
new-account-text = استُخدم الحساب المرتبط بهذا العنوان دون تأكيد، فقد يكون لشخص آخر. ستحصل على حساب جديد فارغ ما لم تحتفظ بالحساب الحالي.
keep-account-label = الحساب الحالي لي وأريد الاحتفاظ به.
undo-evict-text = يستخدم حساب آخر هذا العنوان الآن وسيفقده. سنمسح كلمة مرورك ونسجّل خروجك من كل الأجهزة ونستعيد هذا العنوان:
undone-choose-text = مسحنا كلمة مرورك وسجّلنا خروجك من كل الأجهزة. اختر كلمة مرور جديدة الآن.
verified-reset-title = { verified-title }
verified-reset-button = { undone-button }
undo-evict-title = { undo-title }
undo-evict-button = { undo-button }
invitation-title = لديك دعوة
invitation-text = تمت دعوتك للانضمام إلى مؤسسة على { $brand }.
invitation-text-named = تمت دعوتك للانضمام إلى { $organization } على { $brand }.
invitation-key = أدخل مفتاح الدعوة هذا عند التسجيل:

## Problem pages

invalid-link-title = هذا الرابط غير صالح
invalid-link-text = قد يكون ناقصًا أو قديمًا. انسخ الرابط كاملًا من أحدث رسالة، أو اطلب رابطًا جديدًا.
address-taken-title = هذا العنوان مستخدم بالفعل
address-taken-text = أصبح مرتبطًا بحساب آخر، لذا لم يتغير شيء.
undeliverable-title = لا يمكننا مراسلة هذا العنوان
undeliverable-text = ارتدّت رسالة سابقة أو أُبلغ عنها كرسالة مزعجة. استخدم عنوانًا آخر أو تواصل مع الدعم.
too-many-requests-title = محاولات كثيرة جدًا
too-many-requests-text = يُرجى المحاولة مجددًا بعد { $wait }.
bad-request-title = لم تنجح العملية
bad-request-text = تعذّرت قراءة الطلب. افتح الرابط الوارد في رسالتك مجددًا.
not-found-title = الصفحة غير موجودة
not-found-text = تأكّد من أنك نسخت الرابط كاملًا.
unavailable-title = حدث خطأ ما
unavailable-text = المشكلة من جهتنا، ورابطك ما زال صالحًا. يُرجى المحاولة بعد قليل.

## The verification API's pages

check-title = تحقّق من بريدك
check-both = اضغط الزر في الرسالة التي أرسلناها إلى هذا العنوان، أو أدخل رمزها هنا.
check-link = اضغط الزر في الرسالة التي أرسلناها إلى هذا العنوان.
check-code = أدخل الرمز من الرسالة التي أرسلناها إلى هذا العنوان.
check-locked = رموز خاطئة كثيرة جدًا. اضغط الزر في الرسالة التي أرسلناها إلى هذا العنوان.
check-undelivered = تعذّر تسليم الرسالة إلى هذا العنوان.
check-suggestion = هل تقصد هذا العنوان؟
check-not-a-code = أدخل الأرقام الستة الواردة في الرسالة.
check-wrong-code = الرمز غير صحيح. المحاولات المتبقية: { $count }.
check-expired-code = انتهت صلاحية الرمز. اطلب رسالة جديدة.
check-resend = إرسال رسالة جديدة
check-wait = يمكنك طلب رسالة أخرى بعد { $wait }.
check-back = العنوان خاطئ؟ ارجع وغيّره.
ended-expired-title = انتهت صلاحية هذا التأكيد
ended-expired-text = ارجع وابدأ من جديد لتصلك رسالة جديدة.
ended-canceled-title = أُلغي هذا التأكيد
ended-canceled-text = { ended-expired-text }
ended-failed-title = رموز خاطئة كثيرة جدًا
ended-failed-text = { ended-expired-text }
too-late-title = { disown-too-late-title }
too-late-text = إذا لم تفعل ذلك، فتواصل مع الدعم.
check-not-a-long-code = أدخل الأرقام الثمانية الواردة في الرسالة.
check-known-both = إذا كان لهذا العنوان حساب، فستصلك رسالة. اضغط الزر فيها، أو أدخل رمزها هنا.
check-known-link = إذا كان لهذا العنوان حساب، فستصلك رسالة. اضغط الزر فيها.
check-known-code = إذا كان لهذا العنوان حساب، فستصلك رسالة. أدخل رمزها هنا.
check-known-locked = رموز خاطئة كثيرة جدًا. إذا وصلتك رسالة، فاضغط الزر فيها.
check-known-resent = إذا كان لهذا العنوان حساب، فستصلك رسالة جديدة. إن لم تجدها قريبًا، فتحقّق من مجلد الرسائل غير المرغوب فيها.
check-delayed = تأخرت الرسالة الموجّهة إلى هذا العنوان. يُتوقع إرسالها خلال { $wait }.
check-known-delayed = إذا كان لهذا العنوان حساب، فقد تأخرت رسالته. يُتوقع إرسالها خلال { $wait }.
check-held = يتعذّر إرسال الرسالة إلى هذا العنوان الآن. حاول مرة أخرى بعد { $wait }.
check-stopped = توقفت هذه الصفحة عن التحقق من التحديثات.
check-again = التحقق مرة أخرى
elsewhere-title = تابع من حيث فتحت الرابط
elsewhere-text = فُتح الرابط في علامة تبويب أخرى أو متصفح آخر. للمتابعة هنا، ابدأ من جديد.
used-title = سبق استخدام هذه الرسالة
used-text = تصلح كل رسالة لمرة واحدة فقط. ابدأ من جديد لتصلك رسالة جديدة.
start-again-button = البدء من جديد
test-notice = هذا اختبار. لن تُرسل أي رسالة.

## Purposes. `PURPOSE-ID` takes the place of `ID` for that purpose, and `request-ID` for every purpose but `sign_up`.

request-mail-code-text = أدخل هذا الرمز للتأكيد:
request-mail-or-code = أو أدخل هذا الرمز:
request-confirm-text = خطوة أخيرة: اضغط الزر أدناه.
request-verified-text = شكرًا لك. يمكنك الآن مغادرة هذه الصفحة.
request-resent-text = رسالة جديدة في طريقها إليك. إن لم تجدها قريبًا، فتحقّق من مجلد الرسائل غير المرغوب فيها.
request-disown-title = لم تطلب ذلك؟
request-disown-text = سنلغي العملية، ولن تعود الرسالة صالحة.
request-disowned-title = تم إلغاء الطلب
request-ended-expired-title = انتهت صلاحية هذا الطلب
request-ended-canceled-title = أُلغي هذا الطلب
request-too-late-title = { used-title }

change_email-mail-verify-subject = أكّد بريدك الإلكتروني الجديد لدى { $brand }
change_email-mail-verify-text = يُرجى تأكيد رغبتك في استخدام هذا العنوان لحسابك لدى { $brand } من الآن فصاعدًا.
change_email-mail-disown-text = لم تطلب تغيير عنوانك؟ ربما أدخل أحدهم هذا العنوان عن طريق الخطأ.
change_email-confirm-title = أكّد عنوانك الجديد
change_email-confirm-button = تأكيد العنوان الجديد
change_email-verified-title = تم تأكيد العنوان الجديد

sign_in-mail-verify-subject = سجّل الدخول إلى { $brand }
sign_in-mail-verify-text = تلقّينا طلبًا لتسجيل الدخول إلى حسابك لدى { $brand }.
sign_in-mail-disown-text = لم تحاول تسجيل الدخول؟ ربما أدخل أحدهم عنوانك عن طريق الخطأ. لا تُعِد توجيه هذه الرسالة.
sign_in-confirm-title = سجّل الدخول إلى حسابك
sign_in-confirm-button = تسجيل الدخول
sign_in-verified-title = تم تأكيد تسجيل الدخول

reset_password-mail-verify-subject = { mail-reset-subject }
reset_password-mail-verify-text = { mail-reset-text }
reset_password-mail-disown-text = لم تطلب كلمة مرور جديدة؟ كلمة مرورك لم تتغير. لا تُعِد توجيه هذه الرسالة.
reset_password-confirm-title = { forgot-password-title }
reset_password-confirm-button = { reset-button }
reset_password-verified-title = تم تأكيد طلب إعادة التعيين

confirm-mail-verify-subject = وافق على طلب في حسابك لدى { $brand }
confirm-mail-verify-text = هناك طلب في حسابك لدى { $brand } يحتاج إلى موافقتك.
confirm-mail-disown-text = لم تطلب ذلك؟ لا توافق عليه. ربما يستخدم شخص آخر حسابك.
confirm-confirm-title = وافق على هذا الطلب
confirm-confirm-button = موافقة
confirm-verified-title = تمت الموافقة على الطلب

subscribe-mail-verify-subject = أكّد اشتراكك في { $brand }
subscribe-mail-verify-text = يُرجى تأكيد رغبتك في تلقّي رسائل { $brand } على هذا العنوان.
subscribe-mail-disown-text = لم تشترك؟ لن نضيفك ما لم تؤكّد.
subscribe-confirm-title = أكّد اشتراكك
subscribe-confirm-button = تأكيد الاشتراك
subscribe-verified-title = تم تأكيد الاشتراك

invite-mail-verify-subject = { mail-invitation-subject }
invite-mail-verify-text = وصلتك دعوة على { $brand }.
invite-mail-disown-text = ليست موجّهة إليك؟ لن يحدث شيء ما لم تقبلها.
invite-confirm-title = { invitation-title }
invite-confirm-button = { mail-invitation-button }
invite-verified-title = تم قبول الدعوة
invite-disown-title = ليست موجّهة إليك؟
invite-disowned-title = { invite-ended-canceled-title }
invite-ended-canceled-title = أُلغيت هذه الدعوة
invite-ended-canceled-text = { invite-ended-expired-text }
invite-ended-expired-title = انتهت صلاحية هذه الدعوة
invite-ended-expired-text = إذا احتجت إلى دعوة جديدة، فاطلبها ممّن دعاك.
invite-ended-failed-text = { invite-ended-expired-text }
invite-used-text = { invite-ended-expired-text }
