//! A caller has only the rights that it was granted.

use mailproof_shared::records::AdminRole;
use mailproof_shared::transaction::{Caller, Right};

#[test]
fn an_admin_whose_list_of_rights_is_empty_may_do_nothing() {
    use Right::*;
    let (named, granted) = (
        Caller { admin: Some("jo".to_owned()), ..Caller::default() },
        Caller::default().as_admin("jo", AdminRole::Admin),
    );
    for right in [SkipIpLimits, SkipTurnstile, SeeHiddenAccounts, ActAsAdmin, Change, Erase] {
        assert_eq!((named.may(right), granted.may(right)), (false, true), "{right:?}");
    }
}
