//! The part d of the background that follows the drives within one step.
//!
//! Each driven end has two layers E₁ and E₂, with E″ = κ²E, and d = α₁(t)E₁ + α₂(t)E₂. The amplitudes give
//! d the drive a(t) at the wall, and d″ what the equation asks of u″ there: a″ + γa′ + m²a − f(a). The rest
//! w is then as smooth as between fixed walls. It evolves under f(d + w) + d″ − m²d − d_tt − γd_t.

use std::sync::Arc;

use fearless_simd::Level;
use ndarray::Array2;

use super::{Series, Window};
use crate::equation::Discrete;
use crate::error::Result;
use crate::fourier::{SpectrumMut, Stretch, row};
use crate::grid::Domain;
use crate::simd::dispatch;
use crate::value::Real;

/// Where in the window d″ is matched. A line through these Gauss nodes is enough for order 4.
const NODE: f64 = 0.577_350_269_189_625_8;

/// The two layers at a driven end.
struct Wall<R> {
    end: usize,
    /// The fixed value to which the drive is added, and f of it, which the steady background cancels. A
    /// slope has none.
    held: Option<(f64, Vec<f64>)>,
    /// For each component: κ² of both layers.
    squares: Vec<[f64; 2]>,
    /// On the sampling points, arranged.
    shapes: [Vec<R>; 2],
    spectra: [Array2<R>; 2],
}

/// For both layers of one component: α, and the factor of E in the force.
#[derive(Clone, Copy)]
struct Amplitudes {
    own: [Series; 2],
    source: [Series; 2],
}

#[derive(Clone)]
pub(crate) struct Motion<R> {
    walls: Arc<[Wall<R>]>,
    window: Window,
    /// For each wall and component. It is empty outside a step.
    amplitudes: Vec<Amplitudes>,
}

impl<R: Real> Discrete<R> {
    /// It is at rest.
    pub(in crate::equation) fn motion(&self) -> Result<Option<Motion<R>>> {
        let Some(ends) =
            self.domain().axes[0].boundary.ends().filter(|_| self.equation.is_driven())
        else {
            return Ok(None);
        };
        let wall = |end: usize| -> Result<Wall<R>> {
            let (layers, number) = (self.driven_layers(end)?, ends[end].number());
            let shape = |domain: &Domain, which: usize| {
                let layers: Vec<_> = layers.iter().map(|pair| (pair[which], 1.0)).collect();
                self.profile(domain, self.ramp(&domain.homogeneous()), &layers).values
            };
            let spectrum = |which| self.spectra[1].analyse("a layer", &shape(self.domain(), which));
            Ok(Wall {
                end,
                held: ends[end]
                    .is_value()
                    .then(|| {
                        self.wall_force(end, number, self.occasion.time)
                            .map(|force| (number, force))
                    })
                    .transpose()?,
                squares: layers
                    .iter()
                    .map(|pair| pair.map(|layer| layer.steepness(self.domain()).powi(2)))
                    .collect(),
                shapes: [0, 1].map(|which| {
                    self.collocation
                        .transform
                        .arranged(&shape(&self.sampled, which), self.components())
                }),
                spectra: [spectrum(0)?, spectrum(1)?],
            })
        };
        let walls = (0..2)
            .filter(|&end| self.equation.drives[end].is_some())
            .map(wall)
            .collect::<Result<_>>()?;
        Ok(Some(Motion { walls, window: Window::default(), amplitudes: Vec::new() }))
    }
}

impl<R: Real> Motion<R> {
    /// Follows the drives of `discrete` through this `window`.
    pub(crate) fn start(&mut self, discrete: &Discrete<R>, window: Window) -> Result<()> {
        let (equation, zero) = (&discrete.equation, Series::default());
        let inertia =
            |a: Series| a.rate(window).rate(window).plus(equation.damping, a.rate(window));
        self.window = window;
        self.stop();
        for wall in &*self.walls {
            let drive = equation.drive_in(wall.end, window)?;
            // At a slope, f′ would need u on the wall. Without it the grid's error is of order h².
            let force = |x: f64| match &wall.held {
                Some((number, _)) => {
                    discrete.wall_force(wall.end, number + drive.at(x), window.time(x))
                }
                None => Ok(Vec::new()),
            };
            let forces = [force(-NODE)?, force(NODE)?];
            for (index, &[gentle, steep]) in wall.squares.iter().enumerate() {
                let a = if index.is_multiple_of(equation.value.parts()) { drive } else { zero };
                let mass_squared = equation.mass(index).powi(2);
                let excess = inertia(a).plus(mass_squared - gentle, a);
                let change = |node: usize| {
                    wall.held
                        .as_ref()
                        .map_or(0.0, |(_, steady)| forces[node][index] - steady[index])
                };
                let [early, late] = [(0, -NODE), (1, NODE)]
                    .map(|(node, x)| (excess.at(x) - change(node)) / (steep - gentle));
                let bend = Series::line((early + late) / 2.0, (late - early) / (2.0 * NODE));
                let own = [a.plus(-1.0, bend), bend];
                let source = [(own[0], gentle), (own[1], steep)].map(|(own, square)| {
                    zero.plus(square - mass_squared, own).plus(-1.0, inertia(own))
                });
                self.amplitudes.push(Amplitudes { own, source });
            }
        }
        Ok(())
    }

    pub(crate) fn stop(&mut self) {
        self.amplitudes.clear();
    }

    /// Each wall and component, with its amplitudes.
    fn parts(&self) -> impl Iterator<Item = (&Wall<R>, usize, &Amplitudes)> {
        let parts = self
            .walls
            .iter()
            .flat_map(|wall| (0..wall.squares.len()).map(move |index| (wall, index)));
        parts.zip(&self.amplitudes).map(|((wall, index), amplitudes)| (wall, index, amplitudes))
    }

    /// The derivatives of this `order` at a `time`.
    #[inline]
    fn weights(&self, pair: &[Series; 2], time: f64, order: u32) -> [R; 2] {
        let x = self.window.place(time);
        pair.map(|series| {
            R::of((0..order).fold(series, |series, _| series.rate(self.window)).at(x))
        })
    }

    /// Adds `sign` times d and d_t at a `time` to the spectra of u and v.
    pub(crate) fn add_to_state(&self, sign: R, time: f64, state: [SpectrumMut<'_, R>; 2]) {
        for (order, mut spectrum) in (0..).zip(state) {
            for (wall, index, amplitudes) in self.parts() {
                let layers = wall
                    .spectra
                    .each_ref()
                    .map(|layer| layer.row(index).to_slice().expect("spectra are contiguous"));
                add_pair(
                    row(&mut spectrum, index),
                    self.weights(&amplitudes.own, time, order).map(|weight| sign * weight),
                    layers,
                );
            }
        }
    }

    /// Adds the derivative of d of this `order` in time to some `values` on a `stretch`.
    pub(in crate::equation) fn add_to(
        &self,
        stretch: Stretch,
        time: f64,
        order: u32,
        values: &mut [R],
    ) {
        for (wall, index, amplitudes) in self.parts() {
            add_pair(
                &mut values[index * stretch.len..][..stretch.len],
                self.weights(&amplitudes.own, time, order),
                wall.on(stretch, index),
            );
        }
    }

    /// The same for what d adds to the force. A `sponge` damps d_t as it does w_t.
    pub(in crate::equation) fn add_source(
        &self,
        stretch: Stretch,
        time: f64,
        order: u32,
        sponge: Option<&[f64]>,
        values: &mut [R],
    ) {
        for (wall, index, amplitudes) in self.parts() {
            let (values, layers @ [first, second]) =
                (&mut values[index * stretch.len..][..stretch.len], wall.on(stretch, index));
            add_pair(values, self.weights(&amplitudes.source, time, order), layers);
            if let Some(sponge) = sponge {
                let ([p, q], strengths) =
                    (self.weights(&amplitudes.own, time, order + 1), &sponge[stretch.place(1)]);
                dispatch!(Level::new(), _ => move for ((value, strength), (&a, &b)) in values.iter_mut().zip(strengths).zip(first.iter().zip(second)) {
                    *value -= R::of(strength.max(0.0)) * (p * a + q * b);
                });
            }
        }
    }
}

impl<R> Wall<R> {
    /// Both layers of one component.
    fn on(&self, stretch: Stretch, index: usize) -> [&[R]; 2] {
        self.shapes
            .each_ref()
            .map(|shape| &shape[stretch.place(self.squares.len())][index * stretch.len..])
    }
}

#[inline(never)]
fn add_pair<R: Real>(sums: &mut [R], [p, q]: [R; 2], [first, second]: [&[R]; 2]) {
    dispatch!(Level::new(), _ => move for (sum, (&a, &b)) in sums.iter_mut().zip(first.iter().zip(second)) {
        *sum += p * a + q * b;
    });
}
