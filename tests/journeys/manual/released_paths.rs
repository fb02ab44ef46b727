//! A program that uses all that a release made public. It is only compiled, and must go on compiling.
//!
//! If it stops, put the released name or shape back. shared/src/released.rs keeps the old paths of items that moved.
#![allow(dead_code, unused_imports, clippy::all)]

use mailproof_shared::http::{Api, Dialect, Method, Reply, Route};
use mailproof_shared::lambda::Function;
use mailproof_tests::*;

/// Stands for a value that the calling program has.
fn any<T>() -> T {
    unreachable!("the program is never run")
}

fn output_of<F: Future>(_: F) -> F::Output {
    any()
}

/// Uses one module's items as a caller can. After the `use`, each line is one of these:
///
/// - `fn` or `async`: a call with arguments of the types in brackets, and the type of its result.
/// - `const`: a constant and its type.
/// - `struct`: a struct that is built from all its fields, so it can gain none.
/// - `fields`: the public fields of a struct that also has private ones.
/// - `enum`: an enum whose variants are all built and matched, so it can gain none.
/// - `impl`: traits that a type implements.
///
/// Brackets at the start declare generic parameters. `_` is a type that this crate cannot name.
macro_rules! released {
    ($import:item $($kind:tt($($line:tt)*);)*) => {
        const _: () = {
            $import
            $(released_item!($kind $($line)*);)*
        };
    };
}

macro_rules! released_item {
    ($kind:tt [$($generics:tt)*] $($rest:tt)*) => {
        const _: () = {
            fn never_called<$($generics)*>() {
                statements!($kind $($rest)*);
            }
        };
    };
    ($kind:tt $($rest:tt)*) => { released_item!($kind [] $($rest)*); };
}

macro_rules! statements {
    (fn $function:path [$($argument:ty),*] $(-> $result:ty)?) => {
        let _ $(: $result)? = $function($(any::<$argument>()),*);
    };
    (async $function:path [$($argument:ty),*] $(-> $result:ty)?) => {
        let _ $(: $result)? = output_of($function($(any::<$argument>()),*));
    };
    (const $name:path: $type:ty) => { let _: $type = $name; };
    (struct $name:ident $(<$($parameter:ident),*>)? { $($field:tt: $type:ty),* }) => {
        let _: $name $(<$($parameter),*>)? = $name { $($field: any::<$type>()),* };
    };
    (fields $name:path { $($field:tt: $type:ty),* }) => { $(let _: &$type = &any::<&$name>().$field;)* };
    (enum $name:ident $(<$($parameter:ident),*>)? {
        $($variant:ident $(($($part:ty),*))? $({ $($field:ident: $type:ty),* })?),*
    }) => {
        let values: &[$name $(<$($parameter),*>)?] =
            &[$($name::$variant $(($(any::<$part>()),*))? $({ $($field: any::<$type>()),* })?),*];
        match values[0] { $($name::$variant { .. } => {})* }
    };
    (impl $name:ident: $($traits:tt)*) => {
        fn implements<T: $($traits)*>() {}
        implements::<$name>();
    };
}

mod d5e0536;
mod implementations;

#[tokio::test]
async fn a_route_has_the_envelope_that_it_declares_or_else_that_of_its_neighbours_and_any_number_of_parameters() {
    let echo = |call: mailproof_shared::http::Call| async move {
        Ok(Reply::json(200, &[call.parameter(), call.parameter_named("b")]))
    };
    let routes = vec![
        Route::new(Method::GET, "/v2/{a}/{b}", "", echo),
        Dialect::Admin.route(Method::GET, "/anywhere", "", echo),
    ];
    let app = TestApp::start().await;
    let api = Api::new(app.stack.environment("verify").await.unwrap().engine, routes);
    let ask = async |method, path| {
        let result = api.invoke(gateway_event(method, path, "203.0.113.7", &json!({})), tokio::time::Instant::now());
        mailproof_tests::Reply::from_lambda(&result.await.unwrap())
    };
    assert_eq!(ask("GET", "/v2/one/t%20wo").await.json, json!(["one", "t wo"]));
    assert_eq!(ask("PUT", "/v2/one/two").await["code"], "method_not_allowed");
    assert_eq!(ask("PUT", "/anywhere").await["error"]["statusCode"], 405);
}
