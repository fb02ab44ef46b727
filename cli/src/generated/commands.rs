//! The commands and their options, as the parser knows them.

use clap::{Arg, Command, CommandFactory};

use super::table::{Row, escaped};
use crate::Cli;

pub fn rows() -> Vec<Row> {
    Cli::command().get_subcommands().flat_map(|command| rows_of("mailproof", command)).collect()
}

fn rows_of(parent: &str, command: &Command) -> Vec<Row> {
    let path = format!("{parent} {}", command.get_name());
    if command.is_hide_set() {
        return Vec::new();
    }
    if command.has_subcommands() {
        return command.get_subcommands().flat_map(|below| rows_of(&path, below)).collect();
    }
    let operands: String = command.get_positionals().map(|arg| format!(" {}", value_name(arg))).collect();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    // The global ones choose the stack, which the page explains once.
    let options = command.get_arguments().filter(|arg| !arg.is_global_set() && !arg.is_hide_set());
    let mut rows = vec![vec![format!("`{path}{operands}`"), String::new(), escaped(&about)]];
    rows.extend(options.filter_map(option));
    rows
}

fn option(arg: &Arg) -> Option<Row> {
    let value = if arg.get_action().takes_values() { format!(" {}", value_name(arg)) } else { String::new() };
    let help = arg.get_help().map(ToString::to_string).unwrap_or_default();
    let default = arg.get_default_values().first().map(|it| format!(" (default `{}`)", it.display()));
    Some(vec![String::new(), format!("`--{}{value}`", arg.get_long()?), escaped(&help) + &default.unwrap_or_default()])
}

fn value_name(arg: &Arg) -> String {
    arg.get_value_names().and_then(<[_]>::first).map_or(arg.get_id().as_str(), |name| name.as_str()).to_uppercase()
}
