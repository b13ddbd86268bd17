//! Keeps the threads busy: one reads, all work, and one writes, in the order of reading.
//!
//! No thread waits for another. Each that ends a task looks on a shared board for the next, and the
//! caller only adds sources and collects reports. A task never blocks, so a rayon thread may take one up
//! while it waits within another.

use crate::Threads;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Batches for each thread between reading and collection: enough to bridge one that takes long.
const BATCHES_PER_THREAD: usize = 4;

/// The tasks of a run. None may panic.
pub trait Tasks: Send + Sync + 'static {
    type Source: Send;
    type Batch: Send;
    type Done: Send;
    /// Work that writing leaves over, and that needs no order.
    type Chores;
    type Report: Send;
    type Error: Send;

    /// One thread at a time. None is the end of this source.
    fn read(&self, source: &mut Self::Source) -> Result<Option<Self::Batch>, Self::Error>;
    fn work(&self, batch: Self::Batch) -> Result<Self::Done, Self::Error>;
    /// One thread at a time, in the order of reading.
    fn write(&self, done: Self::Done) -> Result<(Self::Report, Self::Chores), Self::Error>;
    fn do_chores(&self, chores: Self::Chores);
}

/// How the reports are collected.
#[derive(Clone, Copy)]
pub enum Pace {
    /// They are large: they are handed over one by one, and the work waits for those not yet collected.
    /// Several at once would live long enough for JavaScript's collector to keep them as old.
    AsAsked,
    /// They are small: the work runs on, and the collector is woken no more often than this.
    Freely(Duration),
}

/// Small reports that may pile up while the collector is busy.
const MOST_SMALL_REPORTS: usize = 4096;

/// The next reports, in order; none at the end. An error comes after the reports of all earlier batches.
pub type Collected<T> = Result<Vec<<T as Tasks>::Report>, <T as Tasks>::Error>;
type Edit<T> = Box<dyn FnOnce(&mut Board<T>)>;
type Call = Box<dyn FnOnce() + Send>;

enum Task<T: Tasks> {
    Read(T::Source),
    Work(u64, T::Batch),
    Write(T::Done),
}

struct Board<T: Tasks> {
    /// Gone once the engine is closed.
    tasks: Option<Arc<T>>,
    sources: VecDeque<T::Source>,
    no_more_sources: bool,
    reading: bool,
    /// Batches are numbered as they are read.
    read: u64,
    unworked: VecDeque<(u64, T::Batch)>,
    unwritten: BTreeMap<u64, Result<T::Done, T::Error>>,
    writing: bool,
    written: u64,
    reports: Vec<T::Report>,
    running: usize,
    /// No task begins after a failure, or after closing.
    halted: bool,
    failure: Option<T::Error>,
    collector: Option<Box<dyn FnOnce(Collected<T>) + Send>>,
    collected_at: Instant,
    when_room: Vec<Call>,
    when_idle: Vec<Call>,
}

pub struct Engine<T: Tasks> {
    threads: Arc<Threads>,
    pace: Pace,
    board: Mutex<Board<T>>,
}

impl<T: Tasks> Engine<T> {
    pub fn new(tasks: T, threads: Arc<Threads>, pace: Pace) -> Arc<Self> {
        let board = Board {
            tasks: Some(Arc::new(tasks)),
            sources: VecDeque::new(),
            no_more_sources: false,
            reading: false,
            read: 0,
            unworked: VecDeque::new(),
            unwritten: BTreeMap::new(),
            writing: false,
            written: 0,
            reports: Vec::new(),
            running: 0,
            halted: false,
            failure: None,
            collector: None,
            collected_at: Instant::now(),
            when_room: Vec::new(),
            when_idle: Vec::new(),
        };
        Arc::new(Self { threads, pace, board: Mutex::new(board) })
    }

    /// Adds a source after the others. `when_room` is called once another is welcome.
    pub fn add(self: &Arc<Self>, source: T::Source, when_room: impl FnOnce() + Send + 'static) {
        self.change(|board| {
            board.sources.extend((!board.halted).then_some(source));
            board.when_room.push(Box::new(when_room));
        });
    }

    pub fn end_sources(self: &Arc<Self>) {
        self.change(|board| board.no_more_sources = true);
    }

    /// One collector waits at a time; a second sends the first away with nothing.
    pub fn collect(self: &Arc<Self>, collector: impl FnOnce(Collected<T>) + Send + 'static) {
        let earlier = self.change(|board| board.collector.replace(Box::new(collector)));
        earlier.into_iter().for_each(|earlier| earlier(Ok(Vec::new())));
    }

    /// Drops all that waits. `when_idle` is called once the tasks under way have ended too.
    pub fn close(self: &Arc<Self>, when_idle: impl FnOnce() + Send + 'static) {
        self.change(|board| {
            (board.halted, board.tasks) = (true, None);
            board.reports.clear();
            board.when_idle.push(Box::new(when_idle));
        });
    }

    fn board(&self) -> MutexGuard<'_, Board<T>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Edits the board, then starts the tasks and makes the calls that the edit has made possible.
    fn change<R>(self: &Arc<Self>, edit: impl FnOnce(&mut Board<T>) -> R) -> R {
        let mut board = self.board();
        let result = edit(&mut board);
        let mut calls = Vec::new();
        loop {
            while let Some((tasks, task)) = self.claim(&mut board) {
                board.running += 1;
                let engine = self.clone();
                self.threads.spawn(move || engine.perform(tasks, task));
            }
            // Handing reports over makes room for more reading.
            let Some(call) = self.hand_over(&mut board) else { break };
            calls.push(call);
        }
        if board.halted {
            let waiting = (std::mem::take(&mut board.sources), std::mem::take(&mut board.unworked));
            calls.push(Box::new(move || drop(waiting)));
            board.unwritten.clear();
        }
        if board.sources.len() < 2 * self.threads.count() {
            calls.append(&mut board.when_room);
        }
        if board.running == 0 {
            calls.append(&mut board.when_idle);
        }
        drop(board);
        calls.into_iter().for_each(|call| call());
        result
    }

    fn claim(&self, board: &mut Board<T>) -> Option<(Arc<T>, Task<T>)> {
        let threads = self.threads.count();
        let tasks = board.tasks.clone().filter(|_| !board.halted && board.running < threads)?;
        if !board.writing
            && let Some(done) = board.unwritten.remove(&board.written)
        {
            board.writing = true;
            return done.map_err(|error| board.fail(error)).ok().map(|done| (tasks, Task::Write(done)));
        }
        let uncollected = match self.pace {
            Pace::AsAsked => board.reports.len(),
            Pace::Freely(_) => board.reports.len().saturating_sub(MOST_SMALL_REPORTS),
        };
        let under_way = (board.read - board.written) as usize + uncollected;
        // Reading ahead leaves a batch for each thread that ends its task while the reader is taken.
        if !board.reading
            && board.unworked.len() < threads
            && under_way < BATCHES_PER_THREAD * threads
            && let Some(source) = board.sources.pop_front()
        {
            board.reading = true;
            return Some((tasks, Task::Read(source)));
        }
        board.unworked.pop_front().map(|(number, batch)| (tasks, Task::Work(number, batch)))
    }

    fn hand_over(&self, board: &mut Board<T>) -> Option<Call> {
        let all_read = board.no_more_sources && board.sources.is_empty();
        let ended = board.running == 0 && (board.halted || all_read && board.written == board.read);
        let (due, most) = match self.pace {
            Pace::AsAsked => (true, 1),
            Pace::Freely(period) => {
                (board.running == 0 || board.collected_at.elapsed() >= period, usize::MAX)
            }
        };
        let collector = board.collector.take_if(|_| ended || due && !board.reports.is_empty())?;
        board.collected_at = Instant::now();
        let reports: Vec<_> = board.reports.drain(..most.min(board.reports.len())).collect();
        let collected = board.failure.take_if(|_| reports.is_empty()).map_or(Ok(reports), Err);
        Some(Box::new(move || collector(collected)))
    }

    /// Lets go of `tasks` before the board hears of the end, so that an idle engine holds nothing.
    fn perform(self: Arc<Self>, tasks: Arc<T>, task: Task<T>) {
        let note: Edit<T> = match task {
            Task::Read(mut source) => {
                let batch = tasks.read(&mut source).transpose();
                let rest = matches!(batch, Some(Ok(_))).then_some(source);
                Box::new(|board| board.note_read(batch, rest))
            }
            Task::Work(number, batch) => {
                let done = tasks.work(batch);
                Box::new(move |board| drop(board.unwritten.insert(number, done)))
            }
            Task::Write(done) => {
                let outcome = tasks.write(done).map(|(report, chores)| {
                    self.change(|board| {
                        board.reports.extend(board.tasks.is_some().then_some(report));
                        (board.writing, board.written) = (false, board.written + 1);
                    });
                    tasks.do_chores(chores);
                });
                Box::new(|board| outcome.unwrap_or_else(|error| board.fail(error)))
            }
        };
        drop(tasks);
        self.change(|board| {
            board.running -= 1;
            note(board);
        });
    }
}

impl<T: Tasks> Board<T> {
    fn fail(&mut self, error: T::Error) {
        self.halted = true;
        self.failure.get_or_insert(error);
    }

    fn note_read(&mut self, batch: Option<Result<T::Batch, T::Error>>, rest: Option<T::Source>) {
        rest.into_iter().for_each(|source| self.sources.push_front(source));
        // A failure waits its turn like a batch, and the reader stays taken for good.
        self.reading = matches!(batch, Some(Err(_)));
        match batch {
            None => return,
            Some(Ok(batch)) => self.unworked.push_back((self.read, batch)),
            Some(Err(error)) => drop(self.unwritten.insert(self.read, Err(error))),
        }
        self.read += 1;
    }
}
