//! Runs your own data from the shell. `--help` lists the flags, and `docs/solve.md` explains them.

mod command;

use command::{Element, Failure, Machine};
use roughwave::Grid;
use roughwave::ndarray::ArrayD;

struct OneProcess;

impl Machine for OneProcess {
    fn processes(&self) -> usize {
        1
    }

    fn is_first(&self) -> bool {
        true
    }

    fn grid<const D: usize>(
        &self,
        shape: [usize; D],
        lengths: [f64; D],
    ) -> roughwave::Result<Grid<D>> {
        Grid::new(shape, lengths)
    }

    fn agree<T>(&self, result: Result<T, Failure>) -> Result<T, Failure> {
        result
    }

    fn gather<V: Element>(&self, slab: ArrayD<V>) -> ArrayD<V> {
        slab
    }
}

fn main() -> std::process::ExitCode {
    command::main(&OneProcess)
}
