//! The audio thread's end of the reports and of the journal.

use rtrb::{Consumer, Producer};

use super::journal::{Journal, JournalEntry, JournalEvent};
use super::report::{News, Report};
use super::ring::touched_ring;

/// Room for reports: about a second of the levels of every channel.
const CAPACITY: usize = 6144;
/// Room that steps, levels and turns of a knob leave for the news that does not come again.
const RESERVED_REPORTS: usize = 256;

/// `latency` is the frames from a sound's being rendered to its leaving the engine.
pub fn ring(latency: usize) -> (Reporter, Consumer<Report>) {
    let (reports, reader) = touched_ring(CAPACITY, || Report { frame: 0, news: News::Silent });
    (Reporter { reports, latency: latency as u64, journal: None }, reader)
}

/// Stamps news with the frame at which it is heard.
pub struct Reporter {
    reports: Producer<Report>,
    latency: u64,
    pub journal: Option<Box<Journal>>,
}

impl Reporter {
    pub fn note(&mut self, frame: u64, event: JournalEvent) {
        if let Some(journal) = &mut self.journal {
            journal.write(JournalEntry { frame: frame + self.latency, event });
        }
    }

    /// Says whether there was room.
    pub fn send(&mut self, frame: u64, news: News) -> bool {
        let routine = matches!(
            news,
            News::Step { .. }
                | News::Level { .. }
                | News::Fault(_)
                | News::Override { value: Some(_), .. }
        );
        (!routine || self.reports.slots() > RESERVED_REPORTS)
            && self.reports.push(Report { frame: frame + self.latency, news }).is_ok()
    }
}
