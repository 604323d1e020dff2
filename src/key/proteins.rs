//! K-mers of amino acids.

use xxhash_rust::xxh3::xxh3_64;

const SKIP: u8 = 0;
const BREAK: u8 = 1;
/// Input is taken this many bytes at a time, so that the residues stay in the first-level cache.
const CHUNK: usize = 4096;

/// The upper case of a residue, [`SKIP`] for white space, [`BREAK`] for the rest.
const LETTERS: [u8; 256] = {
    let mut letters = [BREAK; 256];
    let mut byte = 0;
    while byte < 128 {
        letters[byte as usize] = match u8::to_ascii_uppercase(&byte) {
            b'B' | b'J' | b'X' | b'Z' => BREAK,
            letter @ b'A'..=b'Z' => letter,
            b' ' | b'\t'..=b'\r' => SKIP,
            _ => BREAK,
        };
        byte += 1;
    }
    letters
};

#[derive(Clone)]
pub(super) struct Proteins {
    k: usize,
    /// Between calls, the last residues since a break: fewer than `k`.
    residues: Vec<u8>,
}

impl Proteins {
    pub(super) fn new(k: u8) -> Self {
        Self { k: k.into(), residues: Vec::new() }
    }

    pub(super) fn cut(&mut self, piece: &[u8], last: bool, keys: &mut Vec<u64>) {
        let Self { k, residues } = self;
        for chunk in piece.chunks(CHUNK) {
            let mut filled = residues.len();
            residues.resize(filled + chunk.len(), 0);
            for &byte in chunk {
                let letter = LETTERS[usize::from(byte)];
                residues[filled] = letter;
                filled += usize::from(letter != SKIP);
            }
            let mut open = 0;
            for run in residues[..filled].split(|&letter| letter == BREAK) {
                keys.extend(run.windows(*k).map(xxh3_64));
                open = run.len().min(*k - 1);
            }
            residues.copy_within(filled - open..filled, 0);
            residues.truncate(open);
        }
        if last {
            residues.clear();
        }
    }
}
