//! Taking back the running job's files when the process is told to end.

use std::sync::{OnceLock, mpsc};
use std::thread;
use std::time::Duration;

use crate::io::output::{take_back_for_good, to_stderr};

/// What a shell reports for a process that Ctrl+C has ended.
const INTERRUPTED: i32 = 130;
/// How long the last words may take. Standard error may be a pipe that nothing reads.
const MESSAGE_PATIENCE: Duration = Duration::from_secs(2);

static LAST_DUTY: OnceLock<fn()> = OnceLock::new();

/// Has an interrupt call `duty` once the files are taken back. A process has one such duty.
pub(super) fn on_interrupt(duty: fn()) {
    LAST_DUTY.get_or_init(|| duty);
}

/// Makes SIGINT, SIGTERM and SIGHUP take back the running job's files before the process ends.
/// One that whoever started the process has set to be ignored stays so.
#[cfg(unix)]
pub(super) fn clean_up_on_interrupt() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    let heeded = [SIGINT, SIGTERM, SIGHUP]
        .into_iter()
        .filter(|signal| !crate::gl::process::is_signal_ignored(*signal));

    // A signal handler may not take locks, so the work is done on a thread. If the handlers
    // cannot be installed, the signals still end the process.
    if let Ok(mut signals) = Signals::new(heeded) {
        let _ = thread::Builder::new().spawn(move || {
            if signals.forever().next().is_some() {
                take_back_and_exit();
            }
        });
    }

    // A cap on file size then fails the write like a full disk, and does not end the process.
    let _ = signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default());
}

/// Makes Ctrl+C take back the running job's files before the process ends.
#[cfg(windows)]
pub(super) fn clean_up_on_interrupt() {
    // This fails only if the program that embeds us has a handler of its own, which then stays.
    let _ = ctrlc::set_handler(take_back_and_exit);
}

fn take_back_and_exit() {
    let taken_back = take_back_for_good(None).unwrap_or_default();
    if let Some(duty) = LAST_DUTY.get() {
        duty();
    }

    let (done, has_spoken) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        to_stderr(format_args!("interrupted: {taken_back}"));
        done.send(())
    });
    let _ = has_spoken.recv_timeout(MESSAGE_PATIENCE);

    // Without the exit handlers, which would take the driver apart while it is drawing.
    signal_hook::low_level::exit(INTERRUPTED);
}
