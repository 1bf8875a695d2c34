//! Ratios of times on a noisy machine: two runs take short turns in one process.

use std::time::Instant;

use roughwave::Result;

/// Takes a number of steps.
pub(crate) type Stepper = Box<dyn FnMut(u32) -> Result<()>>;

/// The time of `above` over that of `below`, in `turns` of `steps` after one that is not timed.
pub(crate) fn ratio(
    mut above: Stepper,
    mut below: Stepper,
    steps: u32,
    turns: usize,
) -> Result<f64> {
    let time = |stepper: &mut Stepper| {
        let began = Instant::now();
        stepper(steps).map(|()| began.elapsed().as_secs_f64())
    };
    let ratios = (0..=turns).map(|_| Ok(time(&mut above)? / time(&mut below)?));
    let mut ratios = ratios.collect::<Result<Vec<f64>>>()?.split_off(1);
    ratios.sort_by(f64::total_cmp);
    Ok(ratios[turns / 2])
}

#[allow(dead_code, reason = "not every benchmark uses it")]
pub(crate) fn repeating(mut work: impl FnMut() -> Result<()> + 'static) -> Stepper {
    Box::new(move |count| (0..count).try_for_each(|_| work()))
}
