use anyhow::Result;
use mailproof_shared::operations::operator::upgrade::add_reference_entries;

use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: Target,
}

pub async fn run(Args { target }: Args) -> Result<()> {
    target.require_a_stack()?;
    let added = add_reference_entries(&target.open().await?.environment.engine).await?;
    println!("verifications newly listed under their reference: {added}");
    Ok(())
}
