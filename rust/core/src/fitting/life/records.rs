//! The records of one group, and how the groups lie in the columns of a call.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::laws::Life;

/// Columns that Python has checked. An absent `count` is 1, `entry` 0 and `last_ok` NaN.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub time: &'a [f64],
    pub failed: &'a [bool],
    pub count: Option<&'a [f64]>,
    pub entry: Option<&'a [f64]>,
    pub last_ok: Option<&'a [f64]>,
}

/// What one row says of its units.
#[derive(Clone, Copy)]
pub struct Record {
    pub count: f64,
    pub entry: f64,
    /// The last age at which they are known to have worked.
    pub worked: f64,
    /// The first age at which they are known to have failed. It equals `worked` for an exact failure.
    pub failed: Option<f64>,
}

impl<'a> Records<'a> {
    #[inline]
    pub fn slice(&self, rows: Range<usize>) -> Self {
        let cut = |column: &'a [f64]| &column[rows.clone()];
        Self {
            time: cut(self.time),
            failed: &self.failed[rows.clone()],
            count: self.count.map(cut),
            entry: self.entry.map(cut),
            last_ok: self.last_ok.map(cut),
        }
    }

    /// The rows that count.
    pub fn iter(self) -> impl Iterator<Item = Record> + 'a {
        let record = move |row: usize| {
            let (time, entry) = (self.time[row], self.entry.map_or(0.0, |entry| entry[row]));
            let last_ok = self.last_ok.map(|last_ok| last_ok[row]).filter(|age| self.failed[row] && !age.is_nan());
            Record {
                count: self.count.map_or(1.0, |count| count[row]),
                entry,
                worked: last_ok.map_or(time, |age| age.max(entry)),
                failed: self.failed[row].then_some(time),
            }
        };
        (0..self.time.len()).map(record).filter(|record| record.count > 0.0)
    }

    pub fn has_intervals(&self) -> bool {
        self.last_ok.is_some() && self.iter().any(|record| record.failed.is_some_and(|age| age > record.worked))
    }

    /// The numbers of failures and of suspensions.
    pub fn totals(&self) -> [f64; 2] {
        let Some(count) = self.count else {
            let failures = self.failed.iter().filter(|&&failed| failed).count();
            return [failures as f64, (self.failed.len() - failures) as f64];
        };
        let share = |failed: bool| f64::from(u8::from(failed));
        let rows = count.iter().zip(self.failed);
        rows.fold([0.0; 2], |sums, (count, &failed)| {
            [sums[0] + count * share(failed), sums[1] + count * share(!failed)]
        })
    }

    pub fn first_failure(&self) -> Option<f64> {
        self.iter().filter_map(|record| record.failed).reduce(f64::min)
    }

    pub fn log_likelihood(&self, law: &dyn Life) -> f64 {
        let term = |record: Record| {
            let outcome = match record.failed {
                Some(age) if age == record.worked => law.ln_pdf(age),
                Some(age) => {
                    let before = law.cumulative_hazard(record.worked);
                    (-(before - law.cumulative_hazard(age)).exp_m1()).ln() - before
                }
                None => -law.cumulative_hazard(record.worked),
            };
            record.count * (outcome + if record.entry > 0.0 { law.cumulative_hazard(record.entry) } else { 0.0 })
        };
        self.iter().map(term).sum()
    }
}

pub enum Layout<'a> {
    /// Groups of one width. A column that is only so long is shared by all of them.
    Rows { groups: usize, width: usize },
    /// Where each group starts, and where the last one ends.
    Offsets(&'a [usize]),
}

pub struct Groups<'a> {
    pub columns: Records<'a>,
    pub layout: Layout<'a>,
}

impl<'a> Groups<'a> {
    pub fn size(&self) -> usize {
        match self.layout {
            Layout::Rows { groups, .. } => groups,
            Layout::Offsets(offsets) => offsets.len() - 1,
        }
    }

    /// The mean number of records in a group.
    pub fn width(&self) -> usize {
        match self.layout {
            Layout::Rows { width, .. } => width,
            Layout::Offsets(_) => self.columns.time.len() / self.size().max(1),
        }
    }

    #[inline]
    pub fn get(&self, group: usize) -> Records<'a> {
        fn row<T>(column: &[T], group: usize, width: usize) -> &[T] {
            if column.len() == width { column } else { &column[group * width..][..width] }
        }
        let Records { time, failed, count, entry, last_ok } = self.columns;
        match self.layout {
            Layout::Offsets(offsets) => self.columns.slice(offsets[group]..offsets[group + 1]),
            Layout::Rows { width, .. } => {
                let cut = |column| row(column, group, width);
                let (count, entry, last_ok) = (count.map(cut), entry.map(cut), last_ok.map(cut));
                Records { time: cut(time), failed: row(failed, group, width), count, entry, last_ok }
            }
        }
    }
}

/// Numbers the labels in the order in which they first appear, and returns the row of each first appearance.
pub fn number_labels<'a, T: Hash + Eq + Copy + Into<u32> + 'a>(
    labels: impl Iterator<Item = &'a [T]>,
    codes: &mut [isize],
) -> Vec<usize> {
    // The tables keep copies, which lie together in the cache where the labels themselves do not.
    let (mut short, mut long) = (FxHashMap::<(u64, u64), isize>::default(), FxHashMap::<Vec<T>, isize>::default());
    let mut firsts = Vec::new();
    for (row, (label, code)) in labels.zip(codes).enumerate() {
        let next = firsts.len() as isize;
        *code = match packed(label) {
            Some(key) => *short.entry(key).or_insert(next),
            None => long.get(label).copied().unwrap_or_else(|| *long.entry(label.to_owned()).or_insert(next)),
        };
        if *code == next {
            firsts.push(row);
        }
    }
    firsts
}

/// A label of up to 15 bytes as a number, which is compared with no call and no second look into memory. The zeros
/// that pad an array of text are left out, but not their count.
#[inline(always)]
fn packed<T: Copy + Into<u32>>(label: &[T]) -> Option<(u64, u64)> {
    let (head, tail) = label.split_at(label.len().min(15));
    let (key, bits) =
        head.iter().fold((0u128, 0), |(key, bits), &unit| (key << 8 | u128::from(unit.into()), bits | unit.into()));
    let fits = bits < 256 && label.len() < 256 && tail.iter().all(|&unit| unit.into() == 0);
    fits.then_some((key as u64, (key >> 64) as u64 | (label.len() as u64) << 56))
}

/// A stable counting sort: fills `order` with the rows of group 0, then of group 1, and so on.
pub fn group_order(codes: &[isize], offsets: &[usize], order: &mut [isize]) {
    let mut next = offsets.to_vec();
    for (row, &code) in codes.iter().enumerate() {
        order[next[code as usize]] = row as isize;
        next[code as usize] += 1;
    }
}
