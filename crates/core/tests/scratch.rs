use detsim_core::scratch::{KEPT_BYTES, Scratch, kept_bytes};

#[test]
fn vectors_in_use_at_once_are_apart_and_come_back_clean() {
    let outer = Scratch::filled(50_000, 1u32);
    let inner = Scratch::filled(50_000, 2u32);
    assert_eq!((outer[49_999], inner[49_999]), (1, 2));
    let places = [outer.as_ptr(), inner.as_ptr()];
    drop((outer, inner));

    let again = Scratch::filled(40_000, 0u32);
    assert!(places.contains(&again.as_ptr()));
    assert_eq!(*again, vec![0; 40_000]);
}

#[test]
fn a_thread_keeps_a_bounded_amount() {
    let many: Vec<Scratch<u8>> = (0..100).map(|_| Scratch::with_capacity(1 << 20)).collect();
    drop(many);
    let kept = kept_bytes();
    assert!((KEPT_BYTES / 2..=KEPT_BYTES).contains(&kept), "{kept}");
    drop(Scratch::<u8>::with_capacity(2 * KEPT_BYTES));
    assert_eq!(kept_bytes(), kept);
}

#[test]
fn nested_scratch_vectors_can_be_dropped() {
    let mut outer = Scratch::with_capacity(10_000);
    outer.push(Scratch::filled(10_000, 0u64));
    drop(outer);
    assert!(kept_bytes() >= 10_000 * (24 + 8));
}

#[test]
fn spares_do_not_pile_up_as_events_grow_or_come_from_other_threads() {
    for size in (100_000..1_000_000).step_by(10_000) {
        drop(Scratch::<u8>::with_capacity(size));
        drop(Scratch::from(Vec::<u32>::with_capacity(size)));
    }
    assert!((1_000_000..1_250_000).contains(&kept_bytes()), "{}", kept_bytes());
}
