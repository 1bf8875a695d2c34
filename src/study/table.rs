//! Columns of numbers as text.

use std::fmt::{self, Write};

#[derive(Clone, Copy)]
pub(super) enum Cell {
    Count(u64),
    Number(f64),
}

pub(super) struct Table<const N: usize> {
    pub(super) headings: [&'static str; N],
    pub(super) rows: Vec<[Cell; N]>,
}

impl<const N: usize> Table<N> {
    /// With every digit.
    pub(super) fn to_csv(&self) -> String {
        let mut csv = self.headings.join(",") + "\n";
        for row in &self.rows {
            let cells = row.map(|cell| match cell {
                Cell::Count(count) => count.to_string(),
                Cell::Number(number) => format!("{number:e}"),
            });
            csv += &(cells.join(",") + "\n");
        }
        csv
    }
}

/// Each line begins with its line break, so that a title can stand before the table.
impl<const N: usize> fmt::Display for Table<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('\n')?;
        self.headings.iter().try_for_each(|heading| write!(f, "{heading:>15}"))?;
        for row in &self.rows {
            f.write_char('\n')?;
            row.iter().try_for_each(|cell| match cell {
                Cell::Count(count) => write!(f, "{count:>15}"),
                Cell::Number(number) => write!(f, "{number:>15.4e}"),
            })?;
        }
        Ok(())
    }
}
