//! Files of HDF5 2.0, for a reader that knows the formats before it.
//!
//! Version 5 of the data layout message differs from version 4 only in the width with which a chunk's size is stored. The
//! reader takes that width from the chunks' index, so the message need only be relabelled as it is read.

use hdf5_pure::{FormatError, Source};

const LAYOUT_MESSAGE: u8 = 8;

pub(super) struct AsLayoutFour<S>(pub(super) S);

impl<S: Source> Source for AsLayoutFour<S> {
    fn len(&self) -> u64 {
        self.0.len()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        self.0.read_at(offset, buffer)
    }

    fn read_metadata_at(&self, offset: u64, length: usize) -> Result<Vec<u8>, FormatError> {
        let mut block = self.0.read_exact_at(offset, length)?;
        relabel(&mut block);
        Ok(block)
    }
}

/// Where the messages start in a block of an object's header, and the sizes that each one's own header may have.
fn messages_start(block: &[u8]) -> Option<(usize, &'static [usize])> {
    const SIZE_WIDTH: u8 = 0x03;
    const HAS_CREATION_ORDER: u8 = 0x04;
    const HAS_ATTRIBUTE_LIMITS: u8 = 0x10;
    const HAS_TIMES: u8 = 0x20;
    match *block {
        [b'O', b'H', b'D', b'R', _, flags, ..] => {
            let length = |flag: u8, bytes: usize| if flags & flag == 0 { 0 } else { bytes };
            let start = 6 + length(HAS_TIMES, 16) + length(HAS_ATTRIBUTE_LIMITS, 4) + (1 << (flags & SIZE_WIDTH));
            Some((start, if flags & HAS_CREATION_ORDER == 0 { &[4] } else { &[6] }))
        }
        // A continuation does not repeat the flags.
        [b'O', b'C', b'H', b'K', ..] => Some((4, &[4, 6])),
        _ => None,
    }
}

/// The place of the layout message's version, if the messages fill the block when their headers have that size.
fn layout_version(messages: &[u8], header: usize) -> Option<usize> {
    let mut found = None;
    let mut at = 0;
    while let Some(&[kind, low, high, ..]) = messages.get(at..at + header) {
        if kind == LAYOUT_MESSAGE {
            found = Some(at + header);
        }
        at += header + usize::from(u16::from_le_bytes([low, high]));
    }
    found.filter(|_| at <= messages.len())
}

/// Leaves alone any block that is no whole and sound part of an object's header.
fn relabel(block: &mut [u8]) -> Option<()> {
    let (body, stored) = block.split_last_chunk_mut()?;
    let (start, header_sizes) = messages_start(body)?;
    let messages = body.get(start..)?;
    let mut places = header_sizes.iter().filter_map(|&header| layout_version(messages, header));
    let place = start + places.find(|&place| messages.get(place) == Some(&5))?;
    if *stored == checksum(body).to_le_bytes() {
        body[place] = 4;
        *stored = checksum(body).to_le_bytes();
    }
    Some(())
}

/// The checksum of HDF5's metadata: Jenkins's lookup3, with the seed 0.
fn checksum(bytes: &[u8]) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let last = bytes.len().div_ceil(12).saturating_sub(1);
    for (number, chunk) in bytes.chunks(12).enumerate() {
        let mut padded = [0; 12];
        padded[..chunk.len()].copy_from_slice(chunk);
        for (word, bytes) in state.iter_mut().zip(padded.as_chunks().0) {
            *word = word.wrapping_add(u32::from_le_bytes(*bytes));
        }
        if number < last {
            for (step, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [own, next, previous] = [step % 3, (step + 1) % 3, (step + 2) % 3];
                state[own] = state[own].wrapping_sub(state[previous]) ^ state[previous].rotate_left(turn);
                state[previous] = state[previous].wrapping_add(state[next]);
            }
        } else {
            for (step, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let [own, previous] = [(step + 2) % 3, (step + 1) % 3];
                state[own] = (state[own] ^ state[previous]).wrapping_sub(state[previous].rotate_left(turn));
            }
        }
    }
    state[2]
}
