//! Every contender on every shape of input.

use std::cell::Cell;
use std::hint::black_box;
use std::process::Command;

use datasketches::theta::ThetaJaccardSimilarity;
use minwise::{Backend, PolyHash};
use peers::reference::Function;
use peers::{figure, race, random_keys, report, table};

use crate::contenders::{self, GROWTHS, Input};
use crate::{K, Outcome, text};

/// The part that [`retime_strings`] runs.
pub const STRINGS: &str = "strings";

const LONG: usize = 1 << 24;
const ROUNDS: usize = 4;
/// The whole table is timed this often, so that every row meets a quiet minute.
const PASSES: usize = 2;

/// Nanoseconds for one item, or for one pair of sketches.
pub struct Row {
    pub work: String,
    /// For each of [`backends`].
    pub ours: Vec<f64>,
    pub theta: f64,
    /// finch, the loop by hand, and only reading.
    pub others: Option<[f64; 3]>,
}

impl Row {
    fn times(&mut self) -> impl Iterator<Item = &mut f64> {
        self.ours.iter_mut().chain([&mut self.theta]).chain(self.others.iter_mut().flatten())
    }

    fn keep_best(&mut self, again: &mut Self) {
        self.times().zip(again.times()).for_each(|(best, time)| *best = best.min(*time));
    }
}

pub fn backends() -> Vec<Backend> {
    let mut all = Backend::available();
    all.retain(|&backend| backend != Backend::Portable);
    all.reverse();
    all
}

fn functions(independence: usize) -> Vec<PolyHash> {
    let hash = PolyHash::with_independence(0, independence).unwrap();
    backends().into_iter().map(|backend| hash.clone().with_backend(backend).unwrap()).collect()
}

/// Times sketching each of `sets`, which have equally many distinct items. Our hashes must be the
/// reference's, and every estimate within six standard errors of the truth.
fn sketching(work: &str, independence: usize, sets: &[Input<'_>]) -> Row {
    let mut keys = sets[0].keys();
    let expected = Function::from_seed(0, independence).bottom_k(K, &keys);
    keys.sort_unstable();
    keys.dedup();
    let truth = keys.len() as f64;
    let timed = |estimate: &dyn Fn(Input<'_>) -> f64| {
        for &set in sets {
            let error = estimate(black_box(set)) / truth - 1.0;
            assert!(error.abs() < 6.0 / (K as f64).sqrt(), "{work}: an estimate is off by {error}");
        }
    };
    let mut runs: Vec<Box<dyn FnMut()>> = Vec::new();
    for hash in functions(independence) {
        assert_eq!(contenders::sketch(&hash, K, sets[0]).hashes(), expected);
        runs.push(Box::new(move || timed(&|set| contenders::minwise(&hash, set))));
    }
    for growth in GROWTHS {
        runs.push(Box::new(move || timed(&|set| contenders::theta(growth, set))));
    }
    runs.push(Box::new(|| timed(&contenders::finch)));
    runs.push(Box::new(|| timed(&contenders::by_hand)));
    runs.push(Box::new(|| {
        black_box(sets.iter().fold(0, |all, &set| all ^ contenders::only_read(black_box(set))));
    }));
    let times = nanoseconds(runs, sets.len() * sets[0].len());
    let (ours, &[grown, full, finch, by_hand, read]) = times.split_last_chunk().unwrap();
    let others = Some([finch, by_hand, read]);
    Row { work: work.into(), ours: ours.into(), theta: grown.min(full), others }
}

fn nanoseconds(mut runs: Vec<Box<dyn FnMut() + '_>>, count: usize) -> Vec<f64> {
    let mut runs: Vec<&mut dyn FnMut()> = runs.iter_mut().map(|run| &mut **run as _).collect();
    race(ROUNDS, &mut runs).iter().map(|seconds| seconds * 1e9 / count as f64).collect()
}

/// Many different pairs with similarity 1/3, so that no branch can be learned.
fn jaccard(keys: &[u64]) -> Row {
    let sets = || (0..=256).map(|at| &keys[at * 10_000..][..20_000]);
    let worst = &Cell::new(0f64);
    let check = |value: f64| worst.set(worst.get().max((value - 1.0 / 3.0).abs()));
    let mut runs: Vec<Box<dyn FnMut()>> = Vec::new();
    for hash in functions(8) {
        let all: Vec<_> =
            sets().map(|set| contenders::sketch(&hash, K, Input::Slice(set))).collect();
        runs.push(Box::new(move || {
            all.windows(2).for_each(|pair| check(pair[0].jaccard(&pair[1]).unwrap().value()));
        }));
    }
    let all: Vec<_> = sets().map(contenders::theta_trimmed).collect();
    let theta = ThetaJaccardSimilarity::default();
    runs.push(Box::new(move || {
        all.windows(2).for_each(|two| check(theta.compute(&two[0], &two[1]).unwrap().estimate()));
    }));
    let mut ours = nanoseconds(runs, 256);
    assert!(worst.get() < 0.09, "a similarity is off by {}", worst.get());
    let theta = ours.pop().unwrap();
    Row { work: "Jaccard of two full sketches".into(), ours, theta, others: None }
}

/// Draws of `keys[i]`, for `i` below 2^20, with probability near 1 / i.
fn zipf(keys: &[u64]) -> Vec<u64> {
    let rank = |&word: &u64| (20.0 * word as f64 / u64::MAX as f64).exp2() as usize;
    keys.iter().map(|word| keys[rank(word)]).collect()
}

/// Calls `visit` with each shape of strings.
fn each_text(mut visit: impl FnMut(&str, Input<'_>)) -> Outcome {
    for (work, column) in text::columns()? {
        visit(work, Input::Column(&column));
    }
    let random = text::random();
    visit("strings of 8 to 64 bytes, by extend", Input::Strings(&Vec::from_iter(random.strings())));
    Ok(())
}

/// Prints our time for each shape of strings, on the selected back end.
pub fn strings() -> Outcome {
    let hash = PolyHash::new(0);
    each_text(|_, input| {
        let expected = Function::from_seed(0, 8).bottom_k(K, &input.keys());
        let run = || assert_eq!(contenders::sketch(&hash, K, black_box(input)).hashes(), expected);
        let seconds = race(ROUNDS * PASSES, &mut [&mut { run }]);
        println!("{}", seconds[0] * 1e9 / input.len() as f64);
    })
}

/// The string kernel follows `MINWISE_BACKEND`, so each other back end needs a process of its own.
fn retime_strings(rows: &mut [Row]) -> Outcome {
    for (at, backend) in backends().into_iter().enumerate() {
        if backend != Backend::selected()? {
            let mut command = Command::new(std::env::current_exe()?);
            let done = command.arg(STRINGS).env("MINWISE_BACKEND", backend.to_string()).output()?;
            assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
            for (row, time) in rows.iter_mut().zip(String::from_utf8(done.stdout)?.lines()) {
                row.ours[at] = time.parse()?;
            }
        }
    }
    Ok(())
}

fn rows() -> Outcome<Vec<Row>> {
    let keys = random_keys(1, LONG);
    let mut rows = vec![
        sketching("2^24 random keys, a slice", 8, &[Input::Slice(&keys)]),
        sketching("the same, 2-wise", 2, &[Input::Slice(&keys)]),
        sketching("the same, one insert a key", 8, &[Input::OneByOne(&keys)]),
    ];
    for (name, size) in [("100", 100), ("1,000", 1000), ("10^4", 10_000), ("10^5", 100_000)] {
        let sets: Vec<_> = keys[..1_000_000].chunks(size).map(Input::Slice).collect();
        rows.push(sketching(&format!("sets of {name} keys"), 8, &sets));
    }
    let few: Vec<_> = keys.iter().map(|word| keys[(word % 500) as usize]).collect();
    rows.push(sketching("2^24 keys, 500 distinct", 8, &[Input::Slice(&few)]));
    rows.push(sketching("2^24 Zipf keys", 8, &[Input::Slice(&zipf(&keys))]));
    each_text(|work, input| rows.push(sketching(work, 8, &[input])))?;
    rows.push(jaccard(&keys));
    Ok(rows)
}

pub fn run() -> Outcome {
    let mut rows = rows()?;
    for _ in 1..PASSES {
        rows.iter_mut().zip(self::rows()?).for_each(|(row, mut again)| row.keep_best(&mut again));
    }
    let end = rows.len() - 1;
    retime_strings(&mut rows[end - 4..end])?;
    let cells = |row: &Row| {
        let ours = row.ours.iter().map(|&it| format!("{} ({:.1}×)", figure(it), row.theta / it));
        let others = row.others.map_or([const { String::new() }; 3], |all| all.map(figure));
        [row.work.clone()]
            .into_iter()
            .chain(ours)
            .chain([figure(row.theta)])
            .chain(others)
            .collect()
    };
    let names: Vec<_> = backends().iter().map(Backend::to_string).collect();
    let mut head = vec!["Work"];
    head.extend(names.iter().map(String::as_str));
    head.extend(["Theta", "finch", "XXH3 loop", "only reading"]);
    report("shapes", &table(&head, &rows.iter().map(cells).collect::<Vec<_>>()));
    Ok(())
}
