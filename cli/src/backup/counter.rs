//! Shows on stderr how far a job has got whose length is not known.

use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_secs(3);

pub struct RecordCounter {
    pub count: u64,
    last_line: Instant,
}

impl RecordCounter {
    pub fn start() -> Self {
        Self { count: 0, last_line: Instant::now() }
    }

    pub fn advance(&mut self) {
        self.count += 1;
        if self.last_line.elapsed() >= INTERVAL {
            eprintln!("{} records read", self.count);
            self.last_line = Instant::now();
        }
    }
}
