//! A progress bar and Ctrl-C, around a run of the engine.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use adjoint_engine::Control;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

/// A run shorter than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 10_000;
/// The shell's status for a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Runs `work`. The first Ctrl-C asks it to stop, and a second ends the process.
pub fn watched<T>(work: impl FnOnce(&Control) -> T) -> T {
    let control = Arc::new(Control::new());
    let for_handler = Arc::clone(&control);
    // If no handler can be set, Ctrl-C keeps its usual meaning.
    let _ = ctrlc::set_handler(move || match for_handler.is_cancelled() {
        true => std::process::exit(INTERRUPTED),
        false => for_handler.cancel(),
    });
    thread::scope(|scope| {
        let (_running, finished) = mpsc::channel();
        if io::stderr().is_terminal() {
            let control = &control;
            scope.spawn(move || show_progress(control, &finished));
        }
        work(&control)
    })
}

/// Draws until the sender of `finished` is dropped.
fn show_progress(control: &Control, finished: &Receiver<()>) {
    let is_running = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_running(PATIENCE) {
        return;
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%{msg}; Ctrl-C stops early");
    let bar = ProgressBar::new(BAR_STEPS)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    while is_running(REFRESH) {
        let done = control.progress();
        let seconds = (PATIENCE + bar.elapsed()).as_secs_f64() * (1.0 - done) / done;
        if let Ok(left) = Duration::try_from_secs_f64(seconds) {
            bar.set_message(format!(", {} left", HumanDuration(left)));
        }
        bar.set_position((done * BAR_STEPS as f64) as u64);
    }
    bar.finish_and_clear();
}
