//! Borrows Python's named arguments as a [`Broadcast`].

use numpy::{PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyList, PyString, PyTuple};
use wearout_core::broadcast::{Argument, Broadcast, Column, LawColumn};
use wearout_core::laws::{Law, Recipe};

use crate::call::exception;
use crate::laws::Table;

/// A float, or a C-ordered array of floats.
enum Numbers<'py> {
    One(f64),
    Many(PyReadonlyArrayDyn<'py, f64>),
}

impl<'py> Numbers<'py> {
    fn read(value: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(if value.is_instance_of::<PyFloat>() { Self::One(value.extract()?) } else { Self::Many(value.extract()?) })
    }

    fn column(&self, fleet_shape: &[usize]) -> PyResult<Column<'_>> {
        Ok(match self {
            Self::One(value) => Column::Constant(*value),
            Self::Many(array) => Column::broadcast(array.as_slice()?, array.shape(), fleet_shape),
        })
    }
}

/// The tuple `(family, parameters, parts)`, or `(tables, index)`.
enum Laws<'py> {
    Built(Recipe, Vec<Numbers<'py>>, Vec<Laws<'py>>),
    Listed(Vec<Law>, Numbers<'py>),
}

fn each<'py, T>(items: &Bound<'py, PyAny>, read: impl Fn(&Bound<'py, PyAny>) -> PyResult<T>) -> PyResult<Vec<T>> {
    items.try_iter()?.map(|item| read(&item?)).collect()
}

impl<'py> Laws<'py> {
    fn read(value: &Bound<'py, PyAny>) -> PyResult<Self> {
        let (first, second) = (value.get_item(0)?, value.get_item(1)?);
        if let Ok(name) = first.cast::<PyString>() {
            let family = Recipe::named(name.to_str()?).map_err(exception)?;
            return Ok(Self::Built(family, each(&second, Numbers::read)?, each(&value.get_item(2)?, Self::read)?));
        }
        Ok(Self::Listed(each(&first, |table| Ok(table.cast::<Table>()?.get().0.clone()))?, Numbers::read(&second)?))
    }

    fn column(&self, fleet_shape: &[usize]) -> PyResult<LawColumn<'_>> {
        Ok(match self {
            Self::Built(family, parameters, parts) => LawColumn::new(
                *family,
                parameters.iter().map(|numbers| numbers.column(fleet_shape)).collect::<PyResult<_>>()?,
                parts.iter().map(|part| part.column(fleet_shape)).collect::<PyResult<_>>()?,
            ),
            Self::Listed(laws, index) => LawColumn::Listed { laws: laws.clone(), index: index.column(fleet_shape)? },
        })
    }
}

enum Value<'py> {
    Numbers(Vec<Numbers<'py>>),
    Laws(Vec<Laws<'py>>),
    Choice(String),
}

/// The tuple `(shape of the fleet, {name: value})` that `wearout._native.fleet` makes.
/// A list holds one value for each stage.
pub struct Arguments<'py> {
    pub shape: Vec<usize>,
    values: Vec<(String, Value<'py>)>,
}

impl<'py> FromPyObject<'_, 'py> for Arguments<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (shape, named): (Vec<usize>, Bound<'py, PyDict>) = object.extract()?;
        let read = |value: Bound<'py, PyAny>| -> PyResult<Value<'py>> {
            if value.is_instance_of::<PyString>() {
                return Ok(Value::Choice(value.extract()?));
            }
            let stages = value.cast::<PyList>().map_or_else(|_| vec![value.clone()], |list| list.iter().collect());
            Ok(if stages.first().is_some_and(|stage| stage.is_instance_of::<PyTuple>()) {
                Value::Laws(stages.iter().map(Laws::read).collect::<PyResult<_>>()?)
            } else {
                Value::Numbers(stages.iter().map(Numbers::read).collect::<PyResult<_>>()?)
            })
        };
        let values = named.iter().map(|(name, value)| Ok((name.extract()?, read(value)?))).collect::<PyResult<_>>()?;
        Ok(Self { shape, values })
    }
}

impl Arguments<'_> {
    pub fn fleet(&self) -> PyResult<Broadcast<'_>> {
        let shape = &self.shape;
        let mut arguments = Vec::with_capacity(self.values.len());
        for (name, value) in &self.values {
            let argument = match value {
                Value::Numbers(all) => {
                    Argument::Numbers(all.iter().map(|one| one.column(shape)).collect::<PyResult<_>>()?)
                }
                Value::Laws(all) => Argument::Laws(all.iter().map(|one| one.column(shape)).collect::<PyResult<_>>()?),
                Value::Choice(choice) => Argument::Choice(choice.clone()),
            };
            arguments.push((name.clone(), argument));
        }
        Ok(Broadcast { size: shape.iter().product(), arguments })
    }
}
