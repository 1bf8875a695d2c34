//! Solutions in closed form.

use std::f64::consts::{SQRT_2, TAU};
use std::fmt;
use std::sync::Arc;

use ndarray::{Dim, Dimension};
use num_complex::Complex;

use crate::equation::KleinGordon;
use crate::error::{Result, require, require_finite, unsupported};
use crate::flow::Fields;
use crate::grid::{Boundary, Grid, squared_norm};
use crate::nonlinearity::{Cubic, SineGordon};
use crate::value::Value;

/// u and v at a position and a time.
type Formula<V, const D: usize> = dyn Fn([f64; D], f64) -> (V, V) + Send + Sync;

/// An equation with a solution in closed form.
///
/// The localised ones are centred in the box, and solve the equation on the whole line: the box must
/// be long enough for their tails to vanish. Below, γ = 1/√(1 − c²) and b = √(1 − w²).
///
/// ```
/// use roughwave::data::ExactSolution;
/// use roughwave::prelude::*;
///
/// let grid = Grid::new([256], [60.0])?;
/// let breather = ExactSolution::breather(grid, 0.6)?;
/// let (u0, v0) = breather.at(0.0);
/// let mut solver = Solver::new(breather.equation(), Lawson4, 0.02, &u0, &v0)?;
/// solver.advance_to(2.0)?;
/// assert!(grid.norm(&(solver.u() - breather.at(2.0).0), 0.0)? < 1e-6);
/// # Ok::<(), roughwave::Error>(())
/// ```
#[derive(Clone)]
pub struct ExactSolution<V: Value, const D: usize> {
    equation: KleinGordon<V, D>,
    energy: f64,
    formula: Arc<Formula<V, D>>,
}

impl<V: Value, const D: usize> ExactSolution<V, D> {
    /// The equation that it solves.
    pub fn equation(&self) -> KleinGordon<V, D> {
        self.equation.clone()
    }

    /// u and v at `time`.
    pub fn at(&self, time: f64) -> Fields<V, D>
    where
        Dim<[usize; D]>: Dimension,
    {
        let grid = self.equation.grid();
        (grid.sample(|x| (self.formula)(x, time).0), grid.sample(|x| (self.formula)(x, time).1))
    }

    /// Its energy.
    pub fn energy(&self) -> f64 {
        self.energy
    }
}

impl<V: Value> ExactSolution<V, 1> {
    fn centred(
        equation: KleinGordon<V, 1>,
        energy: f64,
        formula: impl Fn(f64, f64) -> (V, V) + Send + Sync + 'static,
    ) -> Self {
        let centre = equation.grid().origin()[0] + equation.grid().lengths()[0] / 2.0;
        Self { equation, energy, formula: Arc::new(move |[x], t| formula(x - centre, t)) }
    }
}

/// √(1 − value²).
fn complement(name: &'static str, value: f64) -> Result<f64> {
    require(name, value, value.abs() < 1.0, "strictly between −1 and 1")?;
    Ok((1.0 - value * value).sqrt())
}

/// 4 atan q and its rate.
fn sine_gordon(q: f64, rate: f64) -> (f64, f64) {
    (4.0 * q.atan(), 4.0 * rate / (1.0 + q * q))
}

impl ExactSolution<f64, 1> {
    /// f = −sin u, and u = 4 atan((b/w) sin wt / cosh bx), with energy 16b.
    ///
    /// # Errors
    /// Unless the frequency w lies strictly between 0 and 1.
    pub fn breather(grid: Grid<1>, frequency: f64) -> Result<Self> {
        require("the frequency", frequency, frequency > 0.0, "positive")?;
        let (w, b) = (frequency, complement("the frequency", frequency)?);
        Ok(Self::centred(KleinGordon::new(grid, SineGordon), 16.0 * b, move |x, t| {
            let envelope = b / (b * x).cosh();
            sine_gordon(envelope * (w * t).sin() / w, envelope * (w * t).cos())
        }))
    }

    /// f = −sin u, and u = 4 atan(sinh γct / (c cosh γx)), with energy 16γ. The two meet at t = 0.
    ///
    /// # Errors
    /// Unless the speed c lies strictly between 0 and 1.
    pub fn kink_antikink(grid: Grid<1>, speed: f64) -> Result<Self> {
        require("the speed", speed, speed > 0.0, "positive")?;
        let (c, gamma) = (speed, complement("the speed", speed)?.recip());
        Ok(Self::centred(KleinGordon::new(grid, SineGordon), 16.0 * gamma, move |x, t| {
            let (phase, spread) = (gamma * c * t, (gamma * x).cosh());
            sine_gordon(phase.sinh() / (c * spread), gamma * phase.cosh() / spread)
        }))
    }

    /// m = 1, f = u³, and u = √2 sech γ(x − ct), with energy 4γ/3. It is unstable: keep t near 1.
    ///
    /// # Errors
    /// Unless the speed c lies strictly between −1 and 1.
    pub fn soliton(grid: Grid<1>, speed: f64) -> Result<Self> {
        let gamma = complement("the speed", speed)?.recip();
        let equation = KleinGordon::new(grid, Cubic::new(1.0)).with_mass(1.0);
        Ok(Self::centred(equation, 4.0 * gamma / 3.0, move |x, t| {
            let phase = gamma * (x - speed * t);
            let u = SQRT_2 / phase.cosh();
            (u, gamma * speed * u * phase.tanh())
        }))
    }
}

/// amplitude · e^{i(phase + wt)} and its rate.
fn rotating(amplitude: f64, phase: f64, w: f64, t: f64) -> (Complex<f64>, Complex<f64>) {
    let u = Complex::from_polar(amplitude, phase + w * t);
    (u, Complex::new(0.0, w) * u)
}

impl ExactSolution<Complex<f64>, 1> {
    /// m = 1, f = |u|²u, and u = √2 b sech(bx) e^{iwt}, with energy 4b(1 + 2w²)/3 and charge 4bw.
    ///
    /// # Errors
    /// Unless the frequency w lies strictly between −1 and 1.
    pub fn q_ball(grid: Grid<1>, frequency: f64) -> Result<Self> {
        let (w, b) = (frequency, complement("the frequency", frequency)?);
        let equation = KleinGordon::new(grid, Cubic::new(1.0)).with_mass(1.0);
        let energy = 4.0 * b * (1.0 + 2.0 * w * w) / 3.0;
        Ok(Self::centred(equation, energy, move |x, t| {
            rotating(SQRT_2 * b / (b * x).cosh(), 0.0, w, t)
        }))
    }
}

impl<const D: usize> ExactSolution<Complex<f64>, D> {
    /// m = 1, f = −|u|²u, and u = A e^{i(k·x − wt)} with w² = |k|² + 1 + A².
    /// It has `waves` whole waves along each axis.
    ///
    /// # Errors
    /// If the amplitude A is not finite, or an axis is not periodic or has too few points for its waves.
    pub fn plane_wave(grid: Grid<D>, amplitude: f64, waves: [i32; D]) -> Result<Self> {
        require_finite("the amplitude", amplitude)?;
        if grid.boundaries() != [Boundary::Periodic; D] {
            return Err(unsupported("a plane wave with walls or a jump", "use a periodic grid"));
        }
        for (count, points) in waves.map(f64::from).into_iter().zip(grid.shape()) {
            require(
                "the number of waves",
                count,
                2.0 * count.abs() < points as f64,
                "below half the axis's points",
            )?;
        }
        let k: [f64; D] =
            std::array::from_fn(|axis| TAU * f64::from(waves[axis]) / grid.lengths()[axis]);
        let (density, w) =
            (amplitude * amplitude, (squared_norm(k) + 1.0 + amplitude * amplitude).sqrt());
        Ok(Self {
            equation: KleinGordon::new(grid, Cubic::new(-1.0)).with_mass(1.0),
            energy: grid.0.volume() * density * (w * w - density / 4.0),
            formula: Arc::new(move |x, t| {
                rotating(amplitude, x.iter().zip(k).map(|(x, k)| x * k).sum(), -w, t)
            }),
        })
    }
}

impl<V: Value, const D: usize> fmt::Debug for ExactSolution<V, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExactSolution")
            .field("equation", &self.equation)
            .field("energy", &self.energy)
            .finish_non_exhaustive()
    }
}
