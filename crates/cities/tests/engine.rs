//! The engine on made-up tasks, whose batches are numbers.

use detsim_cities::Threads;
use detsim_cities::engine::{Engine, Pace, Tasks};
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Barrier, mpsc};
use std::time::Duration;

#[derive(Default)]
struct Numbers {
    unreadable: Option<u32>,
    unworkable: Vec<u32>,
    read: Arc<AtomicU32>,
    chores: Arc<AtomicU32>,
    /// The first few batches wait here for each other.
    meeting: Option<(u32, Barrier)>,
}

impl Tasks for Numbers {
    type Source = Range<u32>;
    type Batch = u32;
    type Done = u32;
    type Chores = ();
    type Report = u32;
    type Error = u32;

    fn read(&self, source: &mut Range<u32>) -> Result<Option<u32>, u32> {
        let number = source.next().inspect(|_| _ = self.read.fetch_add(1, SeqCst));
        number.filter(|&number| Some(number) == self.unreadable).map_or(Ok(number), Err)
    }

    fn work(&self, number: u32) -> Result<u32, u32> {
        if let Some((_, barrier)) = self.meeting.as_ref().filter(|(count, _)| number < *count) {
            barrier.wait();
        }
        std::thread::sleep(Duration::from_micros(u64::from(number * 7919 % 13) * 20));
        if self.unworkable.contains(&number) { Err(number) } else { Ok(number) }
    }

    fn write(&self, number: u32) -> Result<(u32, ()), u32> {
        Ok((number, ()))
    }

    fn do_chores(&self, (): ()) {
        self.chores.fetch_add(1, SeqCst);
    }
}

const PACES: [Pace; 2] = [Pace::AsAsked, Pace::Freely(Duration::from_millis(2))];

fn started(tasks: Numbers, threads: &Arc<Threads>, pace: Pace, ends: &[u32]) -> Arc<Engine<Numbers>> {
    let engine = Engine::new(tasks, threads.clone(), pace);
    ends.windows(2).for_each(|pair| engine.add(pair[0]..pair[1], || {}));
    engine.end_sources();
    engine
}

fn threads(count: usize) -> Arc<Threads> {
    Arc::new(Threads::new(count).unwrap())
}

fn next(engine: &Arc<Engine<Numbers>>) -> Result<Vec<u32>, u32> {
    let (send, receive) = mpsc::channel();
    engine.collect(move |collected| send.send(collected).unwrap());
    receive.recv().unwrap()
}

fn all(engine: &Arc<Engine<Numbers>>) -> (Vec<u32>, Option<u32>) {
    let mut reports = Vec::new();
    loop {
        match next(engine) {
            Ok(some) if !some.is_empty() => reports.extend(some),
            end => return (reports, end.err()),
        }
    }
}

fn close(engine: &Arc<Engine<Numbers>>) {
    let (send, receive) = mpsc::channel();
    engine.close(move || send.send(()).unwrap());
    receive.recv().unwrap();
}

#[test]
fn reports_come_in_the_order_of_reading_and_the_end_after_all_chores() {
    for (count, pace) in [1, 2, 16].into_iter().flat_map(|count| PACES.map(|pace| (count, pace))) {
        let chores = Arc::new(AtomicU32::new(0));
        let tasks = Numbers { chores: chores.clone(), ..Numbers::default() };
        assert_eq!(
            all(&started(tasks, &threads(count), pace, &[0, 0, 70, 70, 200])),
            ((0..200).collect(), None)
        );
        assert_eq!(chores.load(SeqCst), 200);
    }
}

#[test]
fn every_thread_gets_a_batch_of_its_own() {
    let tasks = Numbers { meeting: Some((64, Barrier::new(64))), ..Numbers::default() };
    assert_eq!(all(&started(tasks, &threads(64), PACES[1], &[0, 100])).0.len(), 100);
}

#[test]
fn the_earliest_failure_comes_after_all_earlier_reports() {
    for pace in PACES {
        let tasks = Numbers { unworkable: vec![31, 30], unreadable: Some(33), ..Numbers::default() };
        assert_eq!(all(&started(tasks, &threads(8), pace, &[0, 99])), ((0..30).collect(), Some(30)));
        let tasks = Numbers { unreadable: Some(33), ..Numbers::default() };
        assert_eq!(all(&started(tasks, &threads(8), pace, &[0, 50, 99])), ((0..33).collect(), Some(33)));
    }
}

#[test]
fn large_reports_are_made_only_as_they_are_collected_and_closing_frees_the_tasks() {
    let read = Arc::new(AtomicU32::new(0));
    let tasks = Numbers { read: read.clone(), ..Numbers::default() };
    let engine = started(tasks, &threads(2), Pace::AsAsked, &[0, u32::MAX]);
    let collected = next(&engine).unwrap().len() as u32;
    std::thread::sleep(Duration::from_millis(30));
    close(&engine);
    assert!(read.load(SeqCst) <= collected + 8);
    assert_eq!((Arc::strong_count(&read), next(&engine)), (1, Ok(vec![])));
}

#[test]
fn large_reports_are_handed_over_one_by_one_however_many_wait() {
    let chores = Arc::new(AtomicU32::new(0));
    let tasks = Numbers { chores: chores.clone(), ..Numbers::default() };
    let engine = started(tasks, &threads(2), Pace::AsAsked, &[0, 3]);
    while chores.load(SeqCst) < 3 {
        std::thread::yield_now();
    }
    assert_eq!([(); 4].map(|()| next(&engine).unwrap()), [vec![0], vec![1], vec![2], vec![]]);
}

#[test]
fn an_endless_run_leaves_its_threads_to_another_too() {
    let shared = threads(1);
    let endless = started(Numbers::default(), &shared, PACES[1], &[0, u32::MAX]);
    let collecting = endless.clone();
    let collector = std::thread::spawn(move || all(&collecting));
    assert_eq!(all(&started(Numbers::default(), &shared, PACES[1], &[0, 20])).0.len(), 20);
    close(&endless);
    assert_eq!(collector.join().unwrap().1, None);
}
