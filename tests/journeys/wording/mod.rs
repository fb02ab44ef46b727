//! Each purpose's words, an app's own words and languages, and the preview of them all.

mod own_strings;
mod preview;
mod purposes;
mod refusals;
mod steps;
mod test_endpoints;
