//! Other tools' files. Any bytes give an error or sketches, and what
//! opens can be written and opens the same again.
#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use minwise::compat::{self, Theta};
use minwise::{AnySketch, BottomK, Family, Items, Scaled, Sketch};
use minwise_files::foreign::{Choice, Entry, Format, read, write};

/// A sound file of each format, since chance would not find the start of one.
static SOUND: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let file = |format, count, mut sketch: AnySketch| {
        sketch.extend(0..12);
        let mut entry = Entry::new("name", sketch);
        entry.abundances = entry.sketch.hashes().map(|hashes| vec![2; hashes.len()]);
        write(format, &vec![entry; count]).unwrap()
    };
    let dna = |sketch: AnySketch, length| sketch.with_items(Items::Kmers(length)).unwrap();
    let mash = |seed, k| dna(BottomK::new(3, &compat::mash(seed, k)).unwrap().into(), k);
    let scaled = dna(Scaled::new(3, &compat::sourmash(42)).unwrap().into(), 31);
    vec![
        file(Format::Theta3, 1, Theta::new(4).unwrap().into()),
        file(Format::Theta4, 1, Theta::new(4).unwrap().into()),
        file(Format::Msh, 2, mash(42, 21)),
        file(Format::Msh, 1, mash(7, 9)),
        file(Format::Sig, 1, mash(42, 21)),
        file(Format::Sig, 2, scaled.clone()),
        file(Format::SigZip, 2, scaled),
    ]
});

// The first byte picks a sound file, and each three after it set one of its bytes. Or else the
// rest is the file.
fuzz_target!(|data: &[u8]| {
    let Some((&pick, rest)) = data.split_first() else { return };
    let mut bytes = rest.to_vec();
    if let Some(sound) = SOUND.get(usize::from(pick) % 10) {
        bytes.clone_from(sound);
        for &[low, high, byte] in rest.as_chunks().0 {
            bytes[usize::from(u16::from_le_bytes([low, high])) % sound.len()] = byte;
        }
    }
    let Ok(entries) = read(&bytes, &Choice::default()) else { return };
    let Some(first) = entries.first() else { return };
    let format = match first.sketch.hash_function().family() {
        Family::Theta if pick < 128 => Format::Theta3,
        Family::Theta => Format::Theta4,
        Family::Sourmash => Format::Sig,
        _ => Format::Msh,
    };
    // Mash has no k-mers past 32, and sourmash no scales past 2^32.
    let Ok(written) = write(format, &entries) else { return };
    let again = read(&written, &Choice::default()).unwrap();
    assert_eq!(again.len(), entries.len());
    for (a, b) in entries.iter().zip(&again) {
        assert_eq!(a.label(), b.label());
        // A threshold is lowered to that of a whole scale.
        if format == Format::Sig && matches!(a.sketch, AnySketch::Scaled(_)) {
            assert!(a.sketch.hashes().unwrap().starts_with(b.sketch.hashes().unwrap()));
        } else {
            assert_eq!((&a.sketch, &a.abundances), (&b.sketch, &b.abundances));
        }
    }
});
