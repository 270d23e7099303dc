//! `tourdesk check`.

use std::path::PathBuf;

use super::Failure;
use super::output::{deliver, tell};
use crate::Proposal;
use crate::formats::{InputError, to_json};

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenario
    file: PathBuf,
    /// The plan
    plan: PathBuf,
    #[command(flatten)]
    input: super::InputArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let verdict = super::solve::load(&arguments.file, &arguments.input)?.check(&Proposal::load(&arguments.plan)?);
    deliver(to_json(&verdict), None)?;
    if verdict.valid {
        tell(format_args!("The plan is valid, and costs {:.2}.", verdict.cost));
        return Ok(());
    }
    let cause = format!("the plan is not valid:\n  {}", verdict.violations.join("\n  "));
    Err(Failure::Other(InputError::new(&arguments.plan.display().to_string(), cause).to_string()))
}
