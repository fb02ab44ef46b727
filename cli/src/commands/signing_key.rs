use anyhow::Result;
use mailproof_shared::operations::operator::rotate_signing_key::{Rotation, rotate_signing_key};

use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Publish a new key, which signs from 2 hours and 10 minutes on. The old one stays until its tokens have expired
    Rotate {
        /// For a leaked key: sign with the new one at once, and delete the others. Their tokens stop working
        #[arg(long)]
        now: bool,
    },
}

pub async fn run(Args { action: Action::Rotate { now }, target }: Args) -> Result<()> {
    target.require_a_stack()?;
    let operator = target.open().await?;
    let Rotation { id, signs_from, old_keys_until, was_under_way } =
        rotate_signing_key(&operator.environment.engine, now).await?;
    if now {
        println!("key {id} has replaced every other; running functions take it up within five minutes");
    } else {
        let done = if was_under_way { "was published already" } else { "is published" };
        println!("key {id} {done}, and signs from {}", signs_from.rfc3339());
        println!("the old key stays published until {}", old_keys_until.rfc3339());
    }
    operator.reload().await
}
