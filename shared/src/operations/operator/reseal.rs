//! Moves everything that is sealed onto the current master secret, so that the previous one can go.

use crate::records::Key;
use crate::{Engine, Result};

#[derive(Debug, Default)]
pub struct Report {
    pub resealed: u64,
    /// Each with the reason.
    pub unreadable: Vec<(Key, String)>,
}

/// Scans the table, and again whenever an item has changed during the scan.
pub async fn reseal(engine: &Engine) -> Result<Report> {
    let mut report = Report::default();
    let (mut after, mut missed) = (None, false);
    loop {
        let page = engine.table.scan_sealed(after.as_ref()).await?;
        for item in page.records {
            match engine.keys.reseal(&item.key, &item.sealed).await {
                Ok(None) => {}
                Ok(Some(new)) if engine.table.replace_sealed(&item, &new).await? => report.resealed += 1,
                Ok(Some(_)) => missed = true,
                Err(error) => report.unreadable.push((item.key.clone(), error.to_string())),
            }
        }
        after = page.next;
        if after.is_none() {
            if !std::mem::take(&mut missed) {
                return Ok(report);
            }
            report.unreadable.clear();
        }
    }
}
