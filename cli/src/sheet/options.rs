//! What the command line says about the file.

use std::path::PathBuf;

use encoding_rs::Encoding;

#[derive(clap::Args, Default)]
pub struct Options {
    /// The system whose own export the file is
    #[arg(long, value_name = "SYSTEM")]
    pub from: Option<System>,
    /// With --from firebase: the project's password hash parameters, as the console shows them or as JSON
    #[arg(long, value_name = "FILE")]
    pub hash_config: Option<PathBuf>,
    /// With --from auth0: the user export, which has the names and says who is blocked
    #[arg(long, value_name = "FILE")]
    pub profiles: Option<PathBuf>,
    /// Take a row as verified unless its emailVerified says false
    #[arg(long)]
    pub verified: bool,
    /// The encoding of a file that is neither UTF-8 nor UTF-16, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<&'static Encoding>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum System {
    Supabase,
    Auth0,
    Firebase,
    Clerk,
    Cognito,
    /// Mailproof's own columns, whatever the file looks like
    Csv,
}

impl Options {
    pub fn names_a_system(&self) -> bool {
        self.from.is_some_and(|system| system != System::Csv)
    }
}

impl System {
    /// As `--from` takes it.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("give a name that browsers know, such as windows-1252, windows-1251, macintosh, shift_jis or gbk")
}
