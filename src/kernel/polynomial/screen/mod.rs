//! A cheaper test of which keys *may* hash below a limit, for 8-wise polynomials.
//!
//! Nearly every hash is thrown away, and its leading bits are enough to know that. So the last
//! line of the polynomial's [`form`] is only approximated, as a fraction of p. The keys that it
//! marks then get their exact hash from Horner's rule, so the screen changes no result.
//!
//! # Why no survivor is lost
//!
//! A survivor has `F` in `[0, limit]`, where `F` is a sum of three products and a constant. Modulo
//! 1, `F / p` is the sum of their fractions, whichever words stand for their residues. Each
//! instruction set estimates those fractions, and proves beside its `SLACK` that the sum `E` is
//! never too high, and is too low by at most that. So for a survivor
//!
//! ```text
//! 0  ≤  F/p  ≤  E + SLACK  ≤  F/p + SLACK  ≤  limit/p + SLACK  <  1
//! ```
//!
//! Nothing wraps, and a key is marked if `E + SLACK` modulo 1 is at most `limit/p + SLACK`.

mod block;
mod candidates;
mod dispatch;
mod form;
#[cfg(x86_kernels)]
mod ifma;
#[cfg(neon_kernel)]
mod neon;
#[cfg(test)]
mod tests;
#[cfg(x86_kernels)]
mod x86;

pub(super) use candidates::Screen;
pub(super) use form::Form;
