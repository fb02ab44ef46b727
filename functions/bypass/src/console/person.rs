//! The console's actions on all of one person's verifications.

use mailproof_shared::http::console::redirect;
use mailproof_shared::http::{Answer, Call, Checks, Loose, Problem, require};
use mailproof_shared::operations::support::person::Person;
use mailproof_shared::operations::support::story::look_up_person;
use mailproof_shared::transaction::Right;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::act::story_path;
use crate::people::{PersonQuery, cancel, erase};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum PersonAction {
    CancelAll,
    EraseAll,
}

#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "PersonForm")]
pub struct Form {
    action: Loose<PersonAction>,
    #[serde(flatten)]
    person: PersonQuery,
}

async fn read_permitted_action(call: &Call) -> Result<(PersonAction, Person), Problem> {
    let form: Form = call.form()?;
    let action = Checks::run(|checks| checks.typed("action", &form.action, "cancel_all or erase_all"))?;
    require(&call.caller, if action == PersonAction::EraseAll { Right::Erase } else { Right::Change })?;
    Ok((action, form.person.person(call).await?))
}

pub async fn ask(call: Call) -> Answer {
    let (action, person) = read_permitted_action(&call).await?;
    let story = look_up_person(&call.engine, &person, None).await?;
    Ok(call.console_page("ask_person", 200, json!({"action": action, "person": person, "story": story})))
}

pub async fn act(call: Call) -> Answer {
    let (action, person) = read_permitted_action(&call).await?;
    let target = match action {
        PersonAction::CancelAll => {
            cancel(&call, &person).await?;
            format!("{}&app={}&test={}&done=cancel_all", story_path(&person.reference), person.app, person.test)
        }
        PersonAction::EraseAll => erase(&call, &person).await.map(|()| "?done=erase_all".to_owned())?,
    };
    Ok(redirect(&call.caller, &target))
}
