//! What the user sees of a running search, and how they stop it.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::Canceller;
use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::terminal::{self, brief};

/// A search that is over sooner than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(300);

/// Signals closer together than this count as one, as some programs pass one on twice.
const ECHO: Duration = Duration::from_secs(1);

/// Listens for Ctrl-C. The first ends the search, and a later one the program.
pub struct Interrupt(());

struct Listener {
    heard: Option<Instant>,
    search: Option<Canceller>,
}

/// A process has one handler, however many commands it runs.
static LISTENER: Mutex<Listener> = Mutex::new(Listener { heard: None, search: None });
static HANDLER: OnceLock<Result<(), ctrlc::Error>> = OnceLock::new();

impl Interrupt {
    pub fn listen() -> Self {
        Self(()).update(|listener| *listener = Listener { heard: None, search: None });
        let hear = || {
            Self(()).update(|listener| {
                if listener.heard.get_or_insert_with(Instant::now).elapsed() > ECHO {
                    std::process::exit(130);
                }
            });
        };
        if let Err(error) = HANDLER.get_or_init(|| ctrlc::set_handler(hear)) {
            terminal::tell("warning", format!("Ctrl-C will lose the plan: {error}"));
        }
        Self(())
    }

    /// Names the search to end, at once if Ctrl-C came before it.
    pub fn guard(&self, search: Canceller) {
        self.update(|listener| listener.search = Some(search));
    }

    fn update(&self, change: impl FnOnce(&mut Listener)) {
        let mut listener = LISTENER.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut listener);
        if let (Some(_), Some(search)) = (listener.heard, &listener.search) {
            search.cancel();
        }
    }
}

/// A line of progress on standard error, if that is a terminal. It is wiped when dropped.
pub struct Meter {
    bar: ProgressBar,
    started: Instant,
}

impl Meter {
    const STEPS: u64 = 1000;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template(
            "{spinner:.cyan} {bar:14.cyan/dim} {elapsed:>3}  {wide_msg}",
        );
        let style = style.expect("the template is valid").progress_chars("━╸─");
        Self { bar: ProgressBar::new(Self::STEPS).with_style(style), started: Instant::now() }
    }

    /// Shows the share of the work that is done, the best cost, and a `detail`.
    pub fn show(&self, done: f64, cost: Option<f64>, detail: std::fmt::Arguments<'_>) {
        if self.bar.is_hidden() || self.started.elapsed() < PATIENCE {
            return;
        }
        let best =
            cost.map_or("no plan yet".to_owned(), |cost| format!("best cost {}", brief(cost, 6)));
        self.bar.set_position((done.min(1.0) * Self::STEPS as f64) as u64);
        self.bar.set_message(format!("{best} · {detail} · Ctrl-C to stop"));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
