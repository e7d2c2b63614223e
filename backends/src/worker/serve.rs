//! The worker's side.

use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;

use super::protocol::{Job, Reply, Request, receive, send};
use crate::{Claim, Error, Interrupt, Monitor, find};

/// Makes this process the worker of an [`Isolated`](crate::Isolated) backend.
///
/// The process ends as soon as its parent does, even if that is killed. This returns only with
/// the reason why it cannot serve, as when it was started by hand.
pub fn serve() -> io::Error {
    match try_serve() {
        Ok(()) => io::Error::other("the worker lost its parent"),
        Err(error) => error,
    }
}

fn try_serve() -> io::Result<()> {
    let parent = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    parent.peer_addr().map_err(|_| io::Error::other("a worker is started only by its parent"))?;
    let replies = Replies(Arc::new(Mutex::new(parent.try_clone()?)));
    let (queue, jobs) = mpsc::channel();
    thread::Builder::new().spawn(move || listen(&parent, &queue))?;
    // Engines recurse deeply, so they get the main thread and its large stack.
    for (job, interrupt) in jobs {
        let result = run(job, interrupt, &replies).map_err(|error| match error {
            Error::Failed { reason, .. } => reason,
            other => other.to_string(),
        });
        replies.send(&Reply::Done(result));
    }
    Ok(())
}

fn listen(parent: &UnixStream, queue: &mpsc::Sender<(Job<'static>, Interrupt)>) {
    let mut interrupt = Interrupt::new();
    while let Ok(request) = receive(parent) {
        match request {
            Request::Stop => interrupt.raise(),
            Request::Solve(job) => {
                interrupt = Interrupt::new();
                // This fails only when the main thread, and so the process, is ending.
                let _ = queue.send((*job, interrupt.clone()));
            }
        }
    }
    exit_at_once();
}

fn run(job: Job<'_>, interrupt: Interrupt, replies: &Replies) -> Result<Claim, Error> {
    let model = job.model.into_model().map_err(Error::overflow)?;
    let [progress, points, log] = [replies; 3].map(Replies::clone);
    let mut monitor = Monitor::default()
        .with_interrupt(interrupt)
        .on_progress(move |figures| progress.send(&Reply::Progress(figures)))
        .on_point(move |point| points.send(&Reply::Point(point.to_vec())));
    if job.wants_log {
        monitor = monitor.on_log(move |line| log.send(&Reply::Log(line.to_owned())));
    }
    find(&job.solver)?.run(&model, &job.settings, &monitor)
}

#[derive(Clone)]
struct Replies(Arc<Mutex<UnixStream>>);

impl Replies {
    fn send(&self, reply: &Reply) {
        if send(&*self.0.lock().unwrap_or_else(PoisonError::into_inner), reply).is_err() {
            exit_at_once();
        }
    }
}

/// An ordinary exit would run the destructors of an engine that another thread is still using.
#[allow(unsafe_code)]
fn exit_at_once() -> ! {
    // SAFETY: `_exit` may be called at any time.
    unsafe { libc::_exit(0) }
}
