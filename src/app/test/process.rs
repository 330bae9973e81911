//! The runner's hold on worker processes: starting them, hearing them, and ending them.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Instant;

use super::protocol::{self, Reply, Task};
use crate::io::output::lock;

/// The hidden subcommand that makes this executable a worker.
pub(crate) const WORKER_COMMAND: &str = "test-worker";

/// Of what a worker prints by itself during one scene. A driver can go on without end.
const MOST_LINES: usize = 50;

/// Every worker that has not been waited for. None once the run is ending.
static CHILDREN: Mutex<Option<Vec<Child>>> = Mutex::new(Some(Vec::new()));

/// Kills every worker and waits for it. No other can be started afterwards.
pub(super) fn end_all() {
    // The lock is held throughout, so that a second caller waits for the first.
    let mut children = lock(&CHILDREN);
    for child in children.take().into_iter().flatten() {
        end(child);
    }
}

fn end(mut child: Child) -> Option<ExitStatus> {
    // One that has ended by itself keeps its status.
    let _ = child.kill();
    child.wait().ok()
}

/// Never returns once the run is ending, so a worker that `end_all` has killed is not reported as
/// a crash.
fn with_children<T>(action: impl FnOnce(&mut Vec<Child>) -> T) -> T {
    if let Some(children) = &mut *lock(&CHILDREN) {
        return action(children);
    }
    loop {
        thread::park();
    }
}

pub(super) struct Process {
    id: u32,
    input: ChildStdin,
    lines: Receiver<Line>,
    /// What it has printed that was no reply.
    printed: Vec<String>,
}

enum Line {
    Reply(Reply),
    Other(String),
}

/// Why no reply has come. The process has ended in both cases.
pub(super) enum Silence {
    TimedOut,
    Died(Option<ExitStatus>),
}

impl Process {
    pub fn start() -> io::Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(WORKER_COMMAND).stdin(Stdio::piped());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        keep_from_terminal(&mut command);

        with_children(|children| {
            let mut child = command.spawn()?;
            let (sender, lines) = mpsc::channel();
            let process = Self {
                id: child.id(),
                input: child.stdin.take().expect("a pipe"),
                lines,
                printed: Vec::new(),
            };

            let stdout = child.stdout.take().expect("a pipe");
            let stderr = child.stderr.take().expect("a pipe");
            children.push(child);
            forward(stdout, sender.clone())?;
            forward(stderr, sender)?;
            Ok(process)
        })
    }

    pub fn send(&mut self, task: &Task) {
        // If it has died, `receive` will tell how.
        let _ = self.input.write_all(protocol::encode(task).as_bytes());
    }

    pub fn receive(&mut self, deadline: Instant) -> Result<Reply, Silence> {
        loop {
            let line = match deadline.checked_duration_since(Instant::now()) {
                Some(left) => self.lines.recv_timeout(left),
                None => Err(RecvTimeoutError::Timeout),
            };

            match line {
                Ok(Line::Reply(reply)) => return Ok(reply),
                Ok(Line::Other(text)) if self.printed.len() < MOST_LINES => self.printed.push(text),
                Ok(Line::Other(_)) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(Silence::Died(self.end())),
                Err(RecvTimeoutError::Timeout) => {
                    self.end();
                    return Err(Silence::TimedOut);
                }
            }
        }
    }

    /// What it has printed since the last call, if anything.
    pub fn take_printed(&mut self) -> Option<String> {
        let text = std::mem::take(&mut self.printed).join("\n");
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }

    /// Its memory is free when this returns.
    pub fn end(&mut self) -> Option<ExitStatus> {
        with_children(|children| {
            let position = children.iter().position(|child| child.id() == self.id)?;
            end(children.swap_remove(position))
        })
    }
}

/// Ctrl+C then reaches the runner alone, which may be ignoring it.
fn keep_from_terminal(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);

    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NEW_PROCESS_GROUP);
    }
}

/// On a thread, since no read of a pipe has a time limit on every system.
fn forward(stream: impl Read + Send + 'static, sender: Sender<Line>) -> io::Result<()> {
    let read = move || {
        for bytes in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
            let text = String::from_utf8_lossy(&bytes);
            let line = match protocol::decode(&text) {
                Some(reply) => Line::Reply(reply),
                // A reply that was cut off may be megabytes long.
                None => Line::Other(text[..text.floor_char_boundary(1000)].to_owned()),
            };
            if sender.send(line).is_err() {
                break;
            }
        }
    };
    thread::Builder::new().spawn(read).map(drop)
}
