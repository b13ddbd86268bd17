use crate::failure::{Failure, Outcome};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

enum State<T> {
    Idle(T),
    Lent,
    Closed,
}

/// A value that one job at a time may use, and that can be freed without waiting for the garbage collector.
///
/// The lock is not held during a job: a rayon thread that waits takes up other jobs, and could meet it again.
pub struct Slot<T>(Arc<Mutex<State<T>>>);

impl<T> Clone for Slot<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Slot<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(Mutex::new(State::Idle(value))))
    }

    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the value for good.
    pub fn take(&self) -> Outcome<T> {
        let mut state = self.state();
        match std::mem::replace(&mut *state, State::Lent) {
            State::Idle(value) => Ok(value),
            other => {
                *state = other;
                Err(Failure::argument("this handle is closed or still in use"))
            }
        }
    }

    pub fn lend<R>(&self, job: impl FnOnce(&mut T) -> Outcome<R>) -> Outcome<R> {
        let mut value = self.take()?;
        let result = job(&mut value);
        let mut state = self.state();
        if matches!(*state, State::Lent) {
            *state = State::Idle(value);
        }
        result
    }

    /// Frees the value now, or when the job that has it ends.
    pub fn close(&self) {
        let previous = std::mem::replace(&mut *self.state(), State::Closed);
        drop(previous);
    }
}
