//! Ends whose value or slope changes in time.
//!
//! A stored state knows nothing of them. For the length of a step, a [`Motion`] is taken from it.

mod motion;
mod series;

use std::sync::Arc;

use ndarray::Array2;

pub(crate) use motion::Motion;

use super::background::Profile;
use super::discrete::State;
use super::{Discrete, Equation, Setting};
use crate::error::{Remedy, Result, require, require_finite, unsupported};
use crate::grid::{Domain, Ramp, Side};
use crate::nonlinearity::Text;
use crate::schemes::Scheme;
use crate::value::Real;
use series::Series;

/// What is added to an end's number. It takes the time and the parameters.
pub(super) type Drive = Arc<dyn Fn(f64, &[f64]) -> f64 + Send + Sync>;

/// The step within which a drive is replaced by a polynomial.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Window {
    pub(crate) start: f64,
    pub(crate) tau: f64,
}

impl<R: Real> Equation<R> {
    /// As [`KleinGordon::with_drive`](crate::KleinGordon::with_drive).
    pub fn with_drive(
        mut self,
        side: Side,
        drive: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.drives[side as usize] = Some(Arc::new(move |time, _| drive(time)));
        self.texts[1 + side as usize] = None;
        self
    }

    /// The same for a `formula` in `t`, in the language of [`Text`]. It reads the equation's named
    /// parameters, to which these `parameters` are added.
    ///
    /// # Errors
    /// [`Error::InvalidText`](crate::Error::InvalidText), which points at the mistake.
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) if a name already has another value.
    pub fn with_text_drive(
        mut self,
        side: Side,
        formula: &str,
        parameters: &[(impl AsRef<str>, f64)],
    ) -> Result<Self> {
        self.parameter_names.extend(
            (self.parameter_names.len()..self.parameters.len()).map(|index| format!("_{index}")),
        );
        for (name, value) in parameters.iter().map(|(name, value)| (name.as_ref().trim(), *value)) {
            if let Some(index) = self.parameter_names.iter().position(|known| known == name) {
                require(
                    "a parameter",
                    value,
                    value == self.parameters[index],
                    "the same for one name",
                )?;
            } else {
                self.parameter_names.push(name.into());
                self.parameters.push(value);
            }
        }
        self.drives[side as usize] =
            Some(Arc::new(Text::function_of_time(formula, &self.parameter_names)?));
        self.texts[1 + side as usize] =
            Some(format!("{}(t) = {}", ["first", "last"][side as usize], formula.trim()));
        Ok(self)
    }

    pub(crate) fn is_driven(&self) -> bool {
        self.drives.iter().any(Option::is_some)
    }

    /// Refuses a drive that cannot work in this box or with this `scheme`.
    pub(crate) fn check_drives(&self, scheme: &Scheme) -> Result<()> {
        if !self.is_driven() {
            Ok(())
        } else if self.domain.count > 1 || self.domain.axes[0].boundary.ends().is_none() {
            Err(unsupported("a drive in this box", "use a 1D grid with walls"))
        } else if self.dispersion.is_some() {
            Err(unsupported(
                "a drive with a dispersion law",
                "keep |k|², and scale the lengths for another speed",
            ))
        } else if scheme.has_two_levels() {
            Err(Remedy::Splitting.refusing("a driven end with a two-step scheme"))
        } else {
            Ok(())
        }
    }

    fn drive_in(&self, end: usize, window: Window) -> Result<Series> {
        let Some(drive) = &self.drives[end] else { return Ok(Series::default()) };
        Series::fit(window, |time| {
            let value = drive(time, &self.parameters);
            require_finite("the drive of an end", value).map(|_| value)
        })
    }

    /// The boxes whose fixed ends are those of u and of v at a `time` in the `window`.
    pub(crate) fn domains_at(&self, time: f64, window: Window) -> Result<[Domain; 2]> {
        let (drives, x) =
            ([self.drive_in(0, window)?, self.drive_in(1, window)?], window.place(time));
        Ok([
            self.domain.with_added(drives.map(|drive| drive.at(x))),
            self.domain.homogeneous().with_added(drives.map(|drive| drive.rate(window).at(x))),
        ])
    }

    /// Which ends are driven, and how in the middle of the `window`. It is empty if none is.
    pub(crate) fn drive_setting(&self, Window { start, tau }: Window) -> Setting {
        let numbers = self.drives.iter().enumerate().filter_map(|(end, drive)| {
            Some([end as f64, drive.as_ref()?(start + tau / 2.0, &self.parameters)])
        });
        Setting::new("drive", numbers.flatten().collect())
    }
}

impl<R: Real> Discrete<R> {
    /// The equation whose ramps meet the ends of these `domains` of u and v, and the `state` for it. Series
    /// of the stored state itself would ring at a driven end.
    #[inline(never)]
    pub(crate) fn frozen(
        &self,
        state: State<'_, R>,
        domains: [Domain; 2],
    ) -> Result<(Self, [Array2<R>; 2])> {
        let ([u, v], mut frozen) = (self.fields(state)?, self.clone());
        for (spectra, domain) in frozen.spectra.iter_mut().zip(&domains) {
            spectra.background = Ramp::of(domain).into();
        }
        let mut sampled = self.sampled;
        sampled.axes[0].boundary = domains[0].axes[0].boundary;
        let ramp = self.arranged(Profile { values: self.ramp(&sampled), source: Vec::new() });
        (frozen.collocation.background, frozen.curvature) = (Some(ramp.into()), None);
        let state = [frozen.spectra[0].analyse("u", &u)?, frozen.spectra[1].analyse("v", &v)?];
        Ok((frozen, state))
    }
}
