//! The manual: the pages of `docs/`, whose code runs as doctests.

macro_rules! pages {
    ($($(#[$condition:meta])? $page:ident,)*) => {$(
        $(#[$condition])?
        #[doc = include_str!("links.md")]
        #[doc = include_str!(concat!("../../docs/", stringify!($page), ".md"))]
        pub mod $page {}
    )*};
}

pages! {
    architecture,
    boundaries,
    #[cfg(any(not(doctest), feature = "checkpoint"))]
    checkpoints,
    choosing_a_scheme,
    equations,
    examples,
    long_runs,
    mathematics,
    #[cfg(any(not(doctest), feature = "mpi"))]
    mpi,
    #[cfg(any(not(doctest), feature = "autodiff"))]
    nonlinearities,
    performance,
    python,
    results,
    solve,
    #[cfg(any(not(doctest), all(feature = "plot", feature = "zarr")))]
    tutorial,
    writing_a_scheme,
}
