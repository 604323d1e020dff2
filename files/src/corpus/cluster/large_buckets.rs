//! Putting a crowded bucket in its order, without holding the band keys of all its members.

use minwise::dedup::crowd_order;

use crate::Result;
use crate::corpus::store::records::Store;

/// Sorts members that are ascending, and share their key in `band`, by [`crowd_order`]. It holds
/// their keys if those fit in `spare` bytes, and otherwise first splits them by one more band.
pub(crate) fn sort(store: &Store, members: &mut [u32], band: usize, spare: u64) -> Result<()> {
    refine(store, members, band, 1, spare)
}

/// The members agree on `agreed` bands from `band` on.
fn refine(
    store: &Store,
    members: &mut [u32],
    band: usize,
    agreed: usize,
    spare: u64,
) -> Result<()> {
    let (bands, mut form) = (store.rule.bands(), Vec::new());
    if members.len() < 2 || agreed == bands {
        return Ok(());
    }
    store.resources.advance(0)?;
    if 4 * (bands as u64 + 4) * members.len() as u64 <= spare {
        let mut keys = Vec::with_capacity(bands * members.len());
        for &member in members.iter() {
            store.load_start(member, bands, &mut form)?;
            keys.extend_from_slice(&form);
        }
        let keys_at = |at: u32| &keys[at as usize * bands..][..bands];
        let mut order: Vec<_> = (0..).zip(members.iter().copied()).collect();
        order.sort_by(|a, b| crowd_order(keys_at(a.0), keys_at(b.0), band));
        members.iter_mut().zip(order).for_each(|(member, it)| *member = it.1);
        return Ok(());
    }
    let mut order = Vec::with_capacity(members.len());
    for &member in members.iter() {
        store.load_start(member, bands, &mut form)?;
        order.push((form[(band + agreed) % bands], member));
    }
    order.sort_unstable();
    members.iter_mut().zip(&order).for_each(|(member, it)| *member = it.1);
    let lengths = order.chunk_by(|a, b| a.0 == b.0).map(|same| same.len() as u32);
    let (lengths, mut rest) = (lengths.collect::<Vec<_>>(), members);
    drop(order);
    for length in lengths {
        let same;
        (same, rest) = rest.split_at_mut(length as usize);
        refine(store, same, band, agreed + 1, spare)?;
    }
    Ok(())
}
