//! Tables in the order that `sort` asks for. A cell is compared as the quantity that it shows.

use crate::Error;
use crate::format::{self, UNKNOWN};
use crate::numeric::order::Order;
use crate::observation::natural_order;
use crate::scene::Table;

/// A duration in each unit that [`format::time_unit`] picks.
const DURATIONS: [f64; 7] = [1e-9, 1e-6, 1e-3, 1.0, 1e3, 1e4, 1e6];

/// For each sorted table, its id and the number of a column, negative for falling order.
#[derive(Clone, Debug, Default)]
pub struct Sorting(Vec<(String, isize)>);

impl Sorting {
    pub fn parse(items: &[impl AsRef<str>]) -> Result<Self, Error> {
        let parse = |item: &str| {
            let (id, column) = item.rsplit_once(':')?;
            Some((id.to_owned(), column.parse().ok().filter(|&column| column != 0)?))
        };
        let checked = items.iter().map(AsRef::as_ref).map(|item| {
            parse(item).ok_or_else(|| {
                Error::Usage(format!(
                    "`sort` cannot be \"{item:.80}\": it takes a table and a column's number, such \
                     as answer:2, or answer:-2 for falling order."
                ))
            })
        });
        checked.collect::<Result<_, _>>().map(Self)
    }

    /// Whether the table called `id` is to be sorted.
    pub fn names(&self, id: &str) -> bool {
        self.0.iter().any(|(own, _)| own == id)
    }

    pub fn sort(&self, id: &str, table: &mut Table) {
        if self.names(id) {
            table.rows = self.arranged(id, table, table.rows.clone());
        }
    }

    pub fn sorted(&self, id: &str, mut table: Table) -> Table {
        self.sort(id, &mut table);
        table
    }

    /// `items`, one for each row of the table called `id`, in the order that its rows are to have.
    /// Rows with nothing in the column come last either way.
    pub fn arranged<T>(&self, id: &str, table: &Table, items: Vec<T>) -> Vec<T> {
        let Some(&(_, number)) = self.0.iter().rfind(|(own, _)| own == id) else { return items };
        let column = number.unsigned_abs() - 1;
        let is_numeric = table.is_numeric(column);
        let cells = table.rows.iter().map(|row| row.cells.get(column).map_or("", String::as_str));
        let keys = cells.map(|cell| (cell, quantity(cell).filter(|_| is_numeric)));
        let mut keyed: Vec<_> = keys.zip(items).collect();
        let rank = |cell: &str, value: Option<f64>| (matches!(cell, "" | UNKNOWN), value.is_none());
        keyed.order_by(|&((a, x), _), &((b, y), _)| {
            let rising = x.zip(y).map_or_else(|| natural_order(a, b), |(x, y)| x.total_cmp(&y));
            let order = if number < 0 { rising.reverse() } else { rising };
            rank(a, x).cmp(&rank(b, y)).then(order)
        });
        keyed.into_iter().map(|(_, item)| item).collect()
    }
}

/// The number that a cell starts with, in seconds if it is a time: "−1.08 ms ± 27 µs", "2.5×10⁻⁷".
fn quantity(cell: &str) -> Option<f64> {
    let mut words = cell.split_whitespace().skip_while(|&word| word == "±");
    let plain = |letter: char| match "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == letter)
    {
        Some(digit) => char::from_digit(digit as u32, 10),
        None if matches!(letter, '−' | '⁻') => Some('-'),
        None => Some(letter).filter(|letter| !matches!(letter, ',' | '±' | '%')),
    };
    let number: String = words.next()?.replace("×10", "e").chars().filter_map(plain).collect();
    let unit = words.next();
    let time = DURATIONS.map(format::time_unit).into_iter().find(|(name, _)| Some(*name) == unit);
    Some(number.parse::<f64>().ok()? * time.map_or(1.0, |(_, length)| length))
}
