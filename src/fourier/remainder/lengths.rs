//! The lengths that suit the remainder transform.

use crate::value::quad::CELL;

/// The least length from `points` on that suits the fastest transform, along any axis of a grid.
///
/// That is a multiple of 8, from 16 on, with no prime factor above 5. Along all axes but the last,
/// any even number of that kind will do.
///
/// ```
/// assert_eq!([97, 250, 1000].map(roughwave::fast_length), [120, 256, 1000]);
/// ```
///
/// If no such length fits a `usize`, it returns `points`.
pub fn fast_length(points: usize) -> usize {
    let multiples =
        |start: usize, by: usize| std::iter::successors(Some(start), move |n| n.checked_mul(by));
    let odd_parts = multiples(CELL, 3).flat_map(|start| multiples(start, 5));
    let lengths = odd_parts.filter_map(|start| multiples(start, 2).find(|&n| n >= points.max(16)));
    lengths.min().unwrap_or(points)
}

/// Whether a positive `number` has no prime factors but these.
pub(in crate::fourier) fn is_smooth(mut number: usize, primes: &[usize]) -> bool {
    for &prime in primes {
        while number.is_multiple_of(prime) {
            number /= prime;
        }
    }
    number == 1
}
