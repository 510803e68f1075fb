//! Finds each argument by its name, once for the call, as a typed column.

use super::column::{Assets, Column, LawColumn};
use crate::laws::Law;
use crate::numerics::lanes::Real;
use crate::{Error, Result};

/// One argument. Numbers and laws have one entry, or one for each stage or part.
pub enum Argument<'a> {
    Numbers(Vec<Column<'a>>),
    Laws(Vec<LawColumn<'a>>),
    Choice(String),
}

/// Hands out the arguments of a call, and remembers which it has.
pub struct Reader<'a> {
    pub(super) arguments: &'a [(String, Argument<'a>)],
    pub(super) read: Vec<&'static str>,
}

pub fn mismatch(name: &str, wanted: &str) -> Error {
    Error::Input(format!("the core needs the argument {name} as {wanted}"))
}

impl<'a> Reader<'a> {
    pub fn find(&mut self, name: &'static str) -> Option<&'a Argument<'a>> {
        self.read.push(name);
        self.arguments.iter().find(|(key, _)| key == name).map(|(_, argument)| argument)
    }
}

/// A value that is read from the arguments, for one asset or for a row of them. See [`arguments`](crate::arguments).
pub trait Bind: Sized {
    type Columns<'a>: Sync;

    fn bind<'a>(reader: &mut Reader<'a>, name: &'static str) -> Result<Self::Columns<'a>>;

    fn get(columns: &Self::Columns<'_>, assets: Assets) -> Self;

    /// The same in place. Rows are large, so what is alike for the whole fleet is left as it is.
    #[inline(always)]
    fn update(&mut self, columns: &Self::Columns<'_>, assets: Assets) {
        *self = Self::get(columns, assets);
    }
}

/// Binds one value, and a list of them.
macro_rules! bind_columns {
    ($value:ty, $column:ident, $variant:ident, $noun:literal) => {
        impl<R: Real> Bind for $value {
            type Columns<'a> = &'a $column<'a>;

            #[inline(never)]
            fn bind<'a>(reader: &mut Reader<'a>, name: &'static str) -> Result<Self::Columns<'a>> {
                let [column] = Vec::<Self>::bind(reader, name)? else { return Err(mismatch(name, "one value")) };
                Ok(column)
            }

            #[inline(never)]
            fn get(column: &Self::Columns<'_>, assets: Assets) -> Self {
                column.read(assets)
            }

            #[inline(always)]
            fn update(&mut self, column: &Self::Columns<'_>, assets: Assets) {
                column.update(self, assets);
            }
        }

        impl<R: Real> Bind for Vec<$value> {
            type Columns<'a> = &'a [$column<'a>];

            fn bind<'a>(reader: &mut Reader<'a>, name: &'static str) -> Result<Self::Columns<'a>> {
                let Some(Argument::$variant(columns)) = reader.find(name) else { return Err(mismatch(name, $noun)) };
                Ok(columns)
            }

            #[inline(never)]
            fn get(columns: &Self::Columns<'_>, assets: Assets) -> Self {
                columns.iter().map(|column| column.read(assets)).collect()
            }

            #[inline(always)]
            fn update(&mut self, columns: &Self::Columns<'_>, assets: Assets) {
                for (value, column) in self.iter_mut().zip(*columns) {
                    column.update(value, assets);
                }
            }
        }
    };
}

bind_columns!(R, Column, Numbers, "numbers");
bind_columns!(Law<R>, LawColumn, Laws, "laws");

impl<T: Bind> Bind for Option<T> {
    type Columns<'a> = Option<T::Columns<'a>>;

    fn bind<'a>(reader: &mut Reader<'a>, name: &'static str) -> Result<Self::Columns<'a>> {
        reader.find(name).map(|_| T::bind(reader, name)).transpose()
    }

    fn get(columns: &Self::Columns<'_>, assets: Assets) -> Self {
        Some(T::get(columns.as_ref()?, assets))
    }

    #[inline(always)]
    fn update(&mut self, columns: &Self::Columns<'_>, assets: Assets) {
        if let (Some(value), Some(columns)) = (self, columns) {
            value.update(columns, assets);
        }
    }
}

impl<A: Bind, B: Bind> Bind for (A, B) {
    type Columns<'a> = (A::Columns<'a>, B::Columns<'a>);

    fn bind<'a>(reader: &mut Reader<'a>, name: &'static str) -> Result<Self::Columns<'a>> {
        Ok((A::bind(reader, name)?, B::bind(reader, name)?))
    }

    fn get((first, second): &Self::Columns<'_>, assets: Assets) -> Self {
        (A::get(first, assets), B::get(second, assets))
    }

    #[inline(always)]
    fn update(&mut self, (first, second): &Self::Columns<'_>, assets: Assets) {
        self.0.update(first, assets);
        self.1.update(second, assets);
    }
}

/// As a field, this is an argument that may be given and has no effect.
impl Bind for () {
    type Columns<'a> = ();

    fn bind(reader: &mut Reader, name: &'static str) -> Result<()> {
        reader.find(name);
        Ok(())
    }

    fn get((): &(), _: Assets) {}
}

/// Declares a struct whose fields are the arguments of the same names. A field may be such a struct itself.
/// With `<R>` it serves one asset or a row of them.
#[macro_export]
macro_rules! arguments {
    ($(#[$about:meta])* $public:vis struct $name:ident $(<$real:ident>)? {
        $($(#[$note:meta])* $visible:vis $field:ident: $type:ty),* $(,)?
    }) => {
        $(#[$about])*
        $public struct $name $(<$real = f64>)? {
            $($(#[$note])* $visible $field: $type),*
        }

        impl $(<$real: $crate::numerics::lanes::Real>)? $crate::broadcast::Bind for $name $(<$real>)? {
            type Columns<'a> = ($(<$type as $crate::broadcast::Bind>::Columns<'a>,)*);

            #[inline(never)]
            fn bind<'a>(reader: &mut $crate::broadcast::Reader<'a>, _: &'static str) -> $crate::Result<Self::Columns<'a>> {
                Ok(($(<$type as $crate::broadcast::Bind>::bind(reader, stringify!($field))?,)*))
            }

            #[inline(never)]
            fn get(($($field,)*): &Self::Columns<'_>, assets: $crate::broadcast::Assets) -> Self {
                Self { $($field: <$type as $crate::broadcast::Bind>::get($field, assets)),* }
            }

            #[inline(always)]
            fn update(&mut self, ($($field,)*): &Self::Columns<'_>, assets: $crate::broadcast::Assets) {
                $($crate::broadcast::Bind::update(&mut self.$field, $field, assets);)*
            }
        }
    };
}

/// Declares an enum that is bound from a word.
#[macro_export]
macro_rules! choices {
    ($(#[$about:meta])* $public:vis enum $name:ident { $($(#[$note:meta])* $variant:ident = $word:literal),* $(,)? }) => {
        $(#[$about])*
        #[derive(Clone, Copy, PartialEq)]
        $public enum $name {
            $($(#[$note])* $variant),*
        }

        impl $crate::broadcast::Bind for $name {
            type Columns<'a> = Self;

            fn bind(reader: &mut $crate::broadcast::Reader, name: &'static str) -> $crate::Result<Self> {
                match reader.find(name) {
                    $(Some($crate::broadcast::Argument::Choice(word)) if word == $word => Ok(Self::$variant),)*
                    _ => Err($crate::broadcast::mismatch(name, concat!("one of", $(" ", $word),*))),
                }
            }

            fn get(choice: &Self, _: $crate::broadcast::Assets) -> Self {
                *choice
            }
        }
    };
}
