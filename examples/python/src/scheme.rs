//! The algebra of `roughwave::formula`, and schemes that are written with it in Python.

use fragile::Sticky;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use roughwave::formula::{self, Field, Multiplier, Operator, State};
use roughwave::schemes::Integrator;

use crate::errors::Pending;

/// A Python function (τ, state) → Ψ_τ.
pub(crate) struct Increment {
    pub(crate) function: Py<PyAny>,
    pub(crate) order: u32,
    pub(crate) name: String,
    pub(crate) pending: Pending,
}

impl Integrator for Increment {
    fn order(&self) -> u32 {
        self.order
    }

    fn increment(&self, tau: f64, state: &State) -> State {
        let result = Python::attach(|py| {
            let result =
                self.function.call1(py, (tau, Formula::new(Kind::State(state.clone()))))?;
            result.extract::<Kind>(py)?.state()
        });
        // The library refuses a factor of NaN, and the exception then takes that error's place.
        result
            .map_err(|exception| self.pending.keep(exception))
            .unwrap_or_else(|_| f64::NAN * formula::force(state))
    }

    fn name(&self) -> String {
        self.name.clone()
    }
}

#[derive(Clone)]
pub(crate) enum Kind {
    Multiplier(Multiplier),
    Field(Field),
    State(State),
    Operator(Operator),
}

/// A function of ω, a field, a state or a function of L. It holds no numbers.
#[pyclass(frozen, module = "roughwave.formula")]
pub(crate) struct Formula(Sticky<Kind>);

impl Formula {
    fn new(kind: Kind) -> Self {
        Self(Sticky::new(kind))
    }

    /// The library's formulas cannot cross threads, and PyO3's own guard would panic.
    fn kind(&self) -> PyResult<Kind> {
        fragile::stack_token!(token);
        self.0.try_get(token).cloned().map_err(|_| {
            PyValueError::new_err("a formula belongs to one thread; make it inside the increment")
        })
    }
}

impl<'py> FromPyObject<'_, 'py> for Kind {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match object.cast::<Formula>() {
            Ok(formula) => formula.get().kind(),
            Err(_) => object.extract::<f64>().map(|x| Self::Multiplier(x.into())).map_err(|_| {
                PyTypeError::new_err(format!("{:?} is no formula and no real number", *object))
            }),
        }
    }
}

impl Kind {
    fn name(&self) -> &'static str {
        match self {
            Self::Multiplier(_) => "a multiplier",
            Self::Field(_) => "a field",
            Self::State(_) => "a state",
            Self::Operator(_) => "an operator",
        }
    }

    fn instead_of(&self, wanted: &str) -> PyErr {
        PyTypeError::new_err(format!("{wanted} is needed here, not {}", self.name()))
    }

    fn field(self) -> PyResult<Field> {
        if let Self::Field(field) = self {
            Ok(field)
        } else {
            Err(self.instead_of("a field, such as s.u,"))
        }
    }

    fn state(self) -> PyResult<State> {
        if let Self::State(state) = self {
            Ok(state)
        } else {
            Err(self.instead_of("a state, such as force(s),"))
        }
    }

    fn plus(self, other: Self) -> PyResult<Formula> {
        Ok(Formula::new(match (self, other) {
            (Self::Multiplier(a), Self::Multiplier(b)) => Self::Multiplier(a + b),
            (Self::Field(a), Self::Field(b)) => Self::Field(a + b),
            (Self::State(a), Self::State(b)) => Self::State(a + b),
            (Self::Operator(a), Self::Operator(b)) => Self::Operator(a + b),
            (a, b) => return Err(b.instead_of(a.name())),
        }))
    }

    fn scaled(self, factor: Multiplier) -> Self {
        match self {
            Self::Multiplier(x) => Self::Multiplier(factor * x),
            Self::Field(x) => Self::Field(factor * x),
            Self::State(x) => Self::State(factor * x),
            Self::Operator(x) => Self::Operator(factor * x),
        }
    }

    fn negated(self) -> Self {
        self.scaled((-1.0).into())
    }
}

#[pymethods]
impl Formula {
    #[getter]
    fn u(&self) -> PyResult<Self> {
        Ok(Self::new(Kind::Field(self.kind()?.state()?.u)))
    }

    #[getter]
    fn v(&self) -> PyResult<Self> {
        Ok(Self::new(Kind::Field(self.kind()?.state()?.v)))
    }

    fn __add__(&self, other: Kind) -> PyResult<Self> {
        self.kind()?.plus(other)
    }

    fn __radd__(&self, other: Kind) -> PyResult<Self> {
        self.__add__(other)
    }

    fn __sub__(&self, other: Kind) -> PyResult<Self> {
        self.__add__(other.negated())
    }

    fn __rsub__(&self, other: Kind) -> PyResult<Self> {
        self.kind()?.negated().plus(other)
    }

    fn __neg__(&self) -> PyResult<Self> {
        Ok(Self::new(self.kind()?.negated()))
    }

    fn __mul__(&self, other: Kind) -> PyResult<Self> {
        Ok(Self::new(match (self.kind()?, other) {
            (Kind::Multiplier(factor), x) | (x, Kind::Multiplier(factor)) => x.scaled(factor),
            (Kind::Field(a), Kind::Field(b)) => Kind::Field(a * b),
            (Kind::Operator(a), Kind::Operator(b)) => Kind::Operator(a * b),
            (Kind::Operator(a), Kind::State(s)) => Kind::State(a * s),
            (a, b) => {
                return Err(PyTypeError::new_err(format!(
                    "{} cannot multiply {}",
                    a.name(),
                    b.name()
                )));
            }
        }))
    }

    fn __rmul__(&self, factor: f64) -> PyResult<Self> {
        Ok(Self::new(self.kind()?.scaled(factor.into())))
    }

    fn __truediv__(&self, divisor: f64) -> PyResult<Self> {
        self.__rmul__(divisor.recip())
    }
}

/// The state (u, v).
#[pyfunction]
pub(crate) fn state(u: Kind, v: Kind) -> PyResult<Formula> {
    Ok(Formula::new(Kind::State(State::new(u.field()?, v.field()?))))
}

/// The field f(u).
#[pyfunction]
pub(crate) fn f(u: Kind) -> PyResult<Formula> {
    Ok(Formula::new(Kind::Field(formula::f(&u.field()?))))
}

/// The field f′(u)a.
#[pyfunction]
pub(crate) fn df(u: Kind, a: Kind) -> PyResult<Formula> {
    Ok(Formula::new(Kind::Field(formula::df(&u.field()?, &a.field()?))))
}

/// The field f″(u)(a, b).
#[pyfunction]
pub(crate) fn d2f(u: Kind, a: Kind, b: Kind) -> PyResult<Formula> {
    Ok(Formula::new(Kind::Field(formula::d2f(&u.field()?, &a.field()?, &b.field()?))))
}

/// The state (0, f(u)).
#[pyfunction]
pub(crate) fn force(s: Kind) -> PyResult<Formula> {
    Ok(Formula::new(Kind::State(formula::force(&s.state()?))))
}

/// The linear flow over the time t.
#[pyfunction]
pub(crate) fn exp(t: f64) -> Formula {
    Formula::new(Kind::Operator(formula::exp(t)))
}

/// The operator φₖ(tL).
#[pyfunction]
pub(crate) fn phi(k: u32, t: f64) -> Formula {
    Formula::new(Kind::Operator(formula::phi(k, t)))
}

/// The multiplier ω².
#[pyfunction]
pub(crate) fn omega_squared() -> Formula {
    Formula::new(Kind::Multiplier(Multiplier::omega_squared()))
}

/// Stumpff's k-th function of tω: the cosine for 0, and sin(tω)/tω for 1.
#[pyfunction]
pub(crate) fn stumpff(k: u32, t: f64) -> Formula {
    Formula::new(Kind::Multiplier(Multiplier::stumpff(k, t)))
}
