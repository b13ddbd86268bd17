//! Reads the items of a pickled list or NumPy object array, as text. Nothing in a pickle is ever run.

use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone)]
enum Item<'a> {
    Text(Rc<str>),
    Bytes(&'a [u8]),
    Other,
}

fn text<'a>(value: impl ToString) -> Item<'a> {
    Item::Text(value.to_string().into())
}

/// All that is appended to any list, in order. None if the bytes are no pickle of plain values.
pub fn listed_items(pickle: &[u8]) -> Option<Vec<Rc<str>>> {
    let mut input = Input(pickle);
    let (mut stack, mut marks, mut memo, mut listed) = (Vec::new(), Vec::new(), HashMap::new(), Vec::new());
    loop {
        let [opcode] = input.array()?;
        // How many items an opcode that gathers them takes from the stack.
        let gathered = match opcode {
            b'a' | b'b' | 0x85 => 1,
            b's' | b'R' | 0x86 | 0x93 => 2,
            0x87 => 3,
            b'd' | b'e' | b'l' | b't' | b'u' => stack.len().checked_sub(marks.pop()?)?,
            _ => 0,
        };
        let items: Vec<Item> = stack.split_off(stack.len().checked_sub(gathered)?);
        match opcode {
            b'.' => return Some(listed),
            b'(' => marks.push(stack.len()),
            b'a' | b'e' => listed.extend(items.into_iter().map(|item| match item {
                Item::Text(text) => text,
                _ => "".into(),
            })),
            b'b' | b's' | b'u' => {}
            b't' | 0x85..=0x87 => stack.push(tuple(&items)),
            // A call stands for its arguments.
            b'R' => stack.push(items[1].clone()),
            b'p' | b'q' | b'r' => drop(memo.insert(input.memo_key(opcode)?, stack.last()?.clone())),
            0x94 => drop(memo.insert(memo.len(), stack.last()?.clone())),
            b'g' | b'h' | b'j' => stack.push(memo.get(&input.memo_key(opcode)?)?.clone()),
            0x80 => drop(input.take(1)?),
            0x95 => drop(input.take(8)?),
            _ => stack.push(input.value(opcode)?),
        }
    }
}

/// A tuple stands for its first item, unless it is a NumPy scalar: a type's code, then bytes.
fn tuple<'a>(items: &[Item<'a>]) -> Item<'a> {
    let [Item::Text(code), Item::Bytes(bytes)] = items else {
        return items.first().cloned().unwrap_or(Item::Other);
    };
    let mut bytes = Input(bytes);
    let scalar = match &**code {
        "f8" => bytes.array().map(f64::from_le_bytes).map(text),
        "f4" => bytes.array().map(f32::from_le_bytes).map(text),
        "i8" => bytes.array().map(i64::from_le_bytes).map(text),
        "i4" => bytes.array().map(i32::from_le_bytes).map(text),
        _ if code.starts_with('U') => {
            let letters = std::iter::from_fn(|| char::from_u32(u32::from_le_bytes(bytes.array()?)));
            Some(text(letters.collect::<String>()))
        }
        _ => None,
    };
    scalar.unwrap_or(Item::Other)
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    fn unsigned(&mut self, size: usize) -> Option<usize> {
        Some(self.take(size)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    fn counted(&mut self, size: usize) -> Option<&'a [u8]> {
        let count = self.unsigned(size)?;
        self.take(count)
    }

    /// Protocol 0 writes Latin-1.
    fn line(&mut self) -> Option<String> {
        let end = self.0.iter().position(|&byte| byte == b'\n')?;
        Some(self.take(end + 1)?[..end].iter().copied().map(char::from).collect())
    }

    fn memo_key(&mut self, opcode: u8) -> Option<usize> {
        match opcode {
            b'g' | b'p' => self.line()?.parse().ok(),
            b'h' | b'q' => self.unsigned(1),
            _ => self.unsigned(4),
        }
    }

    fn value(&mut self, opcode: u8) -> Option<Item<'a>> {
        Some(match opcode {
            b'V' | b'I' | b'F' => text(self.line()?),
            b'S' => text(self.line()?.trim_matches(['\'', '"'])),
            b'L' => text(self.line()?.trim_end_matches('L')),
            b'U' | 0x8c => text(String::from_utf8_lossy(self.counted(1)?)),
            b'T' | b'X' => text(String::from_utf8_lossy(self.counted(4)?)),
            b'K' => text(self.unsigned(1)?),
            b'M' => text(self.unsigned(2)?),
            b'J' => text(i32::from_le_bytes(self.array()?)),
            b'G' => text(f64::from_be_bytes(self.array()?)),
            0x88 => text("True"),
            0x89 => text("False"),
            b'C' | 0x8a => Item::Bytes(self.counted(1)?),
            b'B' => Item::Bytes(self.counted(4)?),
            b'c' => self.line().and(self.line()).map(|_| Item::Other)?,
            b'N' | b')' | b']' | b'}' | b'd' | b'l' | 0x93 => Item::Other,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    const NAMES: &[u8] = b"(lp0\n(I1\n(lp1\nVz_m1\np2\naS'z_m2'\np3\nag2\natp4\na.";

    #[test]
    fn the_lists_of_protocol_0_are_read_with_their_repeats() {
        assert_eq!(super::listed_items(NAMES).unwrap(), ["z_m1", "z_m2", "z_m1", "1"].map(Into::into));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn a_damaged_pickle_lists_no_more_than_its_bytes(at in 0..NAMES.len(), byte: u8) {
            let mut damaged = NAMES.to_vec();
            damaged[at] = byte;
            prop_assert!(super::listed_items(&damaged).is_none_or(|items| items.len() < NAMES.len()));
            prop_assert!(super::listed_items(&NAMES[..at]).is_none());
        }
    }
}
